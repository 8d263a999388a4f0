"""Ends a program and all that it has started.

As a script, this is the guard: a small process that outlives a metaheur which is killed, and then cleans up after it.
It must start quickly, so it imports only from the standard library.
"""

import os
import signal
import sys

_MOST_SWEEPS = 100


def kill_session(leader: int) -> None:
    """Kill the leader's process group and, where /proc lists them, the other groups of its session.

    A wrapper such as `timeout` puts itself in a group of its own, but stays in the session.
    """
    groups = {leader}
    killed: set[int] = set()
    for _ in range(_MOST_SWEEPS):
        for group in groups:
            _kill_group(group)
        killed |= groups
        groups = _groups_in(leader) - killed
        if not groups:
            return


def _kill_group(group: int) -> None:
    try:
        os.killpg(group, signal.SIGKILL)
    except (ProcessLookupError, PermissionError):  # it has ended, or only its zombies are left
        return


def _groups_in(session: int) -> set[int]:
    if not os.path.isdir("/proc"):
        return set()
    groups = set()
    for process in map(int, filter(str.isdigit, os.listdir("/proc"))):
        try:
            if os.getsid(process) == session:
                groups.add(os.getpgid(process))
        except OSError:  # it has ended meanwhile
            continue
    return groups


def _guard(folder: str) -> None:
    """Read the program's id. The input ends only when metaheur is gone, since that otherwise kills the guard first."""
    leader = sys.stdin.read()
    if leader:
        kill_session(int(leader))

    import shutil

    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _guard(sys.argv[1])
