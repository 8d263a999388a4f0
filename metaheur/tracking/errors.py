"""The ways in which delivery to MLflow fails. Each asks for another response."""

from metaheur.common.secrets import redact


class DeliveryError(Exception):
    """MLflow cannot be reached, or is not working. Trying again later may help."""


class StoreRefusedError(DeliveryError):
    """MLflow takes none of a journal's runs until the user acts. The message says how."""


class RecordFailedError(DeliveryError):
    """MLflow works, but failed on one record. It may take it another time."""


class RecordRefusedError(RecordFailedError):
    """One record is not acceptable as it is."""


def summary_of(error: BaseException) -> str:
    """One short line, without credentials."""
    if isinstance(error, DeliveryError):
        return redact(str(error))
    return redact(f"{type(error).__name__}: {error}").splitlines()[0][:160]


def http_status(error: BaseException) -> int | None:
    """MLflow gives its own errors a status, with or without a server. Uploads fail with the errors of `requests`."""
    if hasattr(error, "get_http_status_code"):
        return int(error.get_http_status_code())
    return getattr(getattr(error, "response", None), "status_code", None)


def raise_if_denied(error: BaseException, experiment: str) -> None:
    """Say what the user can do about an error that no second try will mend."""
    if isinstance(error, StoreRefusedError):
        raise error
    status = http_status(error)
    if status == 401:
        raise StoreRefusedError(
            "it does not accept the login (401). "
            "Set MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD, or MLFLOW_TRACKING_TOKEN"
        )
    if status == 403:
        raise StoreRefusedError(
            f"permission is denied (403) for the experiment {experiment!r}, which may be another user's. "
            "Ask for permission to edit it, or name one of your own in MLFLOW_EXPERIMENT_NAME"
        )


def record_error(error: BaseException) -> DeliveryError:
    """What an error in sending a record means when MLflow answers other calls."""
    if http_status(error) in (429, 502, 503, 504):  # busy, as is a locked database
        return DeliveryError(summary_of(error))
    if http_status(error) in (400, 413, 422) or isinstance(error, ValueError | TypeError):
        return RecordRefusedError(summary_of(error))
    return RecordFailedError(summary_of(error))
