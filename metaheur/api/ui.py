"""`metaheur ui`."""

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
from metaheur.tracking import location as store
from metaheur.tracking.client_process import hired
from metaheur.tracking.delivery import deliver_owed
from metaheur.tracking.errors import DeliveryError

_LOOPBACK = "127.0.0.1"
_LISTED_EXPERIMENTS = 10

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
    deliver_owed(root)
    experiments = _newest_experiments(root)
    # The URI goes by the environment, since any user of the machine can read a command line.
    settings = {"MLFLOW_BACKEND_STORE_URI": uri, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    command = ["-m", "mlflow", "server", "--host", _LOOPBACK, "--port", str(port), "--workers", "1"]
    command += ["--default-artifact-root", str(store.artifact_root(root)), "--no-serve-artifacts"]
    environment = store.mlflow_environment() | settings
    with (
        tempfile.TemporaryFile("w+") as chatter,
        subprocess.Popen([sys.executable, *command], env=environment, stdout=chatter, stderr=chatter) as server,
    ):
        try:
            log.warning("Starting MLflow...")
            _announce(server, port, experiments)
            if status := server.wait():
                chatter.seek(0)
                log.warning("MLflow stopped:\n%s", redact(chatter.read()[-2000:]))
            return min(abs(status), 1)
        finally:
            _stop(server)


def _newest_experiments(workspace: Path) -> dict[str, str]:
    """Asking also creates or migrates the database, which must not be left to the server."""
    try:
        with hired() as courier:
            courier.open(workspace, journal_id="", experiment="")
            return dict(courier.call("experiments", _LISTED_EXPERIMENTS))
    except DeliveryError as error:
        raise InputError(redact(f"{store.tracking_uri(workspace)}: {error}")) from None


def _announce(server: "subprocess.Popen[bytes]", port: int, experiments: dict[str, str]) -> None:
    while server.poll() is None:
        with suppress(OSError), socket.create_connection((_LOOPBACK, port)):
            address = f"http://{_LOOPBACK}:{port}"
            log.warning("MLflow is at %s. Ctrl-C stops it.", address)
            for name, number in experiments.items():
                if number != "0":
                    log.warning("  %s/#/experiments/%s/runs?workflowType=machine_learning  %s", address, number, name)
            return
        time.sleep(0.2)


def _check_free(port: int) -> None:
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except (OSError, OverflowError) as error:
        raise InputError(f"port {port} cannot be used ({error}). Choose another with --port") from None


def _stop(server: "subprocess.Popen[bytes]") -> None:
    with suppress(subprocess.TimeoutExpired):
        server.send_signal(signal.SIGTERM)
        server.wait(10)
