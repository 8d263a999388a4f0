"""`metaheur ui`: serves MLflow's pages for a workspace."""

import logging
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from metaheur.common.errors import InputError
from metaheur.common.secrets import redact
from metaheur.storage.workspace import find_workspace
from metaheur.tracking import location
from metaheur.tracking.client_process import borrow_client_process
from metaheur.tracking.delivery import deliver_owed
from metaheur.tracking.errors import DeliveryError

_LOOPBACK = "127.0.0.1"
_LISTED_EXPERIMENTS = 10
_DEFAULT_EXPERIMENT_ID = "0"  # MLflow's own, which holds none of our runs
_QUOTED_CHARACTERS = 2000
_POLL_SECONDS = 0.2
_STOP_SECONDS = 10

log = logging.getLogger("metaheur")


def ui(*, workspace: str | Path | None = None, port: int = 5000) -> int:
    """Serve MLflow's pages for a workspace, to this machine only, until interrupted.

    If MLFLOW_TRACKING_URI names a server, this only logs its address.

    Args:
        workspace: The folder that holds the runs. By default METAHEUR_WORKSPACE, or else ./runs.
        port: The port on 127.0.0.1.

    Returns:
        An exit status: 1 if the server failed, and otherwise 0.

    Raises:
        InputError: If there is no such workspace, the port is taken, or MLflow's database cannot be opened.

    Example:
        >>> metaheur.ui(port=5001)  # doctest: +SKIP
    """
    root = find_workspace(workspace)
    uri = location.tracking_uri(root)
    if location.artifact_root(root) is None:
        log.warning("Runs go to the server that MLFLOW_TRACKING_URI names. Open %s", redact(uri))
        return 0
    if not root.is_dir():
        raise InputError(f"{root}: no such workspace. Run something first, or give --workspace")

    _check_free(port)
    deliver_owed(root)
    experiments = _newest_experiments(root)
    return _serve(root, port, experiments)


def _serve(workspace: Path, port: int, experiments: dict[str, str]) -> int:
    command = [sys.executable, "-m", "mlflow", "server", "--host", _LOOPBACK, "--port", str(port), "--workers", "1"]
    command += ["--default-artifact-root", str(location.artifact_root(workspace)), "--no-serve-artifacts"]
    command += ["--app-name", "metaheur"]  # see tracking/ui_app.py
    environment = location.mlflow_environment() | {
        # The URI may hold a password, and any user of the machine can read a command line.
        "MLFLOW_BACKEND_STORE_URI": location.tracking_uri(workspace),
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    }
    with (
        tempfile.TemporaryFile("w+") as output,
        subprocess.Popen(command, env=environment, stdout=output, stderr=output) as server,
    ):
        try:
            log.warning("Starting MLflow...")
            if _wait_until_listening(server, port):
                _announce(port, experiments)
            if server.wait() == 0:
                return 0
            output.seek(0)
            last_output = output.read()[-_QUOTED_CHARACTERS:]
            log.warning("MLflow stopped:\n%s", redact(last_output))
            return 1
        finally:
            _stop(server)


def _newest_experiments(workspace: Path) -> dict[str, str]:
    """Their ids by name. Asking also creates or migrates the database, which must not be left to the server."""
    try:
        with borrow_client_process() as client_process:
            client_process.open(workspace, journal_id="", experiment="")
            return dict(client_process.call("experiments", _LISTED_EXPERIMENTS))
    except DeliveryError as error:
        raise InputError(redact(f"{location.tracking_uri(workspace)}: {error}")) from None


def _wait_until_listening(server: "subprocess.Popen[bytes]", port: int) -> bool:
    """Returns False if the server ends first."""
    while server.poll() is None:
        with suppress(OSError), socket.create_connection((_LOOPBACK, port)):
            return True
        time.sleep(_POLL_SECONDS)
    return False


def _announce(port: int, experiments: dict[str, str]) -> None:
    address = f"http://{_LOOPBACK}:{port}"
    log.warning("MLflow is at %s. Ctrl-C stops it.", address)
    for name, experiment_id in experiments.items():
        if experiment_id != _DEFAULT_EXPERIMENT_ID:
            log.warning("  %s/#/experiments/%s/runs?workflowType=machine_learning  %s", address, experiment_id, name)


def _check_free(port: int) -> None:
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except (OSError, OverflowError) as error:
        raise InputError(f"port {port} cannot be used ({error}). Choose another with --port") from None


def _stop(server: "subprocess.Popen[bytes]") -> None:
    with suppress(subprocess.TimeoutExpired):
        server.send_signal(signal.SIGTERM)
        server.wait(_STOP_SECONDS)
