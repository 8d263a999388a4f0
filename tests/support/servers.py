"""Real servers, as separate processes on loopback."""

import os
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from urllib.request import urlopen


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


def wait_for(condition, seconds=300):
    """The limit only keeps a broken test from hanging. It is far above what a busy machine needs."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def fetch(url):
    with suppress(OSError), urlopen(url, timeout=10) as response:
        return response.read().decode()
    return None


@contextmanager
def running(command, **options):
    process = subprocess.Popen([str(word) for word in command], start_new_session=True, **options)
    with process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
