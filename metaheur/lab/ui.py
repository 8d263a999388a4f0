"""`metaheur ui`."""

import logging
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from metaheur.core.errors import InputError
from metaheur.lab import store
from metaheur.lab.delivery import deliver_owed
from metaheur.lab.secrets import redact
from metaheur.lab.workspace import find_workspace

_LOOPBACK = "127.0.0.1"

log = logging.getLogger("metaheur")


def ui(*, workspace: str | Path | None = None, port: int = 5000) -> int:
    """Serve MLflow's pages for the workspace, to this machine only, until interrupted. Returns the exit status."""
    root = find_workspace(workspace)
    uri = store.tracking_uri(root)
    if store.artifact_root(root) is None:
        log.warning("Runs go to the server that MLFLOW_TRACKING_URI names. Open %s", redact(uri))
        return 0
    if not root.is_dir():
        raise InputError(f"{root}: no such workspace. Run something first, or give --workspace")
    _check_free(port)
    store.connect(root)
    deliver_owed(root)
    log.warning("MLflow is starting at http://%s:%d. Ctrl-C stops it.", _LOOPBACK, port)
    # The URI goes by the environment, since any user of the machine can read a command line.
    settings = {"MLFLOW_BACKEND_STORE_URI": uri, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    command = ["-m", "mlflow", "server", "--host", _LOOPBACK, "--port", str(port), "--workers", "1"]
    command += ["--default-artifact-root", str(store.artifact_root(root)), "--no-serve-artifacts"]
    command += ["--uvicorn-opts", "--log-level warning"]
    with subprocess.Popen([sys.executable, *command], env=os.environ | settings) as server:
        try:
            return server.wait()
        finally:
            _stop(server)


def _check_free(port: int) -> None:
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except (OSError, OverflowError) as error:
        raise InputError(f"port {port} cannot be used ({error}). Choose another with --port") from None


def _stop(server: "subprocess.Popen[bytes]") -> None:
    with suppress(subprocess.TimeoutExpired):
        server.send_signal(signal.SIGTERM)
        server.wait(10)
