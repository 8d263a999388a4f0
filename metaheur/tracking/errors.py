"""The ways in which delivery to MLflow fails. Each asks for another response."""

from http import HTTPStatus

from metaheur.common.secrets import redact

_LONGEST_SUMMARY = 160
_BUSY = (  # MLflow reports a locked database in this way too
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.SERVICE_UNAVAILABLE,
    HTTPStatus.GATEWAY_TIMEOUT,
)
_UNACCEPTABLE = (HTTPStatus.BAD_REQUEST, HTTPStatus.REQUEST_ENTITY_TOO_LARGE, HTTPStatus.UNPROCESSABLE_ENTITY)


class DeliveryError(Exception):
    """MLflow cannot be reached, or is not working. Trying again later may help."""


class StoreRefusedError(DeliveryError):
    """MLflow takes none of a journal's runs until the user acts. The message says how."""


class RecordFailedError(DeliveryError):
    """MLflow works, but failed on one record. It may take it another time."""


class RecordRefusedError(RecordFailedError):
    """One record is not acceptable as it is."""


def summary_of(error: BaseException) -> str:
    """Describe an error in one short line, without credentials."""
    if isinstance(error, DeliveryError):
        return redact(str(error))
    text = redact(f"{type(error).__name__}: {error}")
    first_line = text.splitlines()[0]
    return first_line[:_LONGEST_SUMMARY]


def http_status(error: BaseException) -> int | None:
    """Return an error's HTTP status, if it has one.

    MLflow gives its own errors a status, with or without a server. Uploads fail with the errors of `requests`.
    """
    if hasattr(error, "get_http_status_code"):
        return int(error.get_http_status_code())
    response = getattr(error, "response", None)
    return getattr(response, "status_code", None)


def raise_if_denied(error: BaseException, experiment: str) -> None:
    """Raise StoreRefusedError, which says what the user can do, if no second try will mend this error."""
    if isinstance(error, StoreRefusedError):
        raise error
    status = http_status(error)
    if status == HTTPStatus.UNAUTHORIZED:
        raise StoreRefusedError(
            "it does not accept the login (401). "
            "Set MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD, or MLFLOW_TRACKING_TOKEN"
        )
    if status == HTTPStatus.FORBIDDEN:
        raise StoreRefusedError(
            f"permission is denied (403) for the experiment {experiment!r}, which may be another user's. "
            "Ask for permission to edit it, or name one of your own in MLFLOW_EXPERIMENT_NAME"
        )


def record_error(error: BaseException) -> DeliveryError:
    """Classify an error in sending a record, given that MLflow answers other calls."""
    status = http_status(error)
    if status in _BUSY:
        return DeliveryError(summary_of(error))
    if status in _UNACCEPTABLE or isinstance(error, ValueError | TypeError):
        return RecordRefusedError(summary_of(error))
    return RecordFailedError(summary_of(error))
