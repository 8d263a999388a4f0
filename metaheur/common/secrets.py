"""Keeps the credentials of a URL out of everything that is shown or stored."""

import re

_USER_AND_PASSWORD = re.compile(r"(?<=://)\S*@")
_SECRET_PARAMETER = re.compile(
    r"(?P<name>[?&;][\w.-]*(?:pass|pwd|token|secret|key|sig|auth)[\w.-]*=)[^&\s'\"]+", re.IGNORECASE
)


def redact(text: str) -> str:
    """Return the text with *** in place of each URL's user, password and secret query parameters."""
    text = _USER_AND_PASSWORD.sub("***@", text)
    return _SECRET_PARAMETER.sub(r"\g<name>***", text)
