"""Keeps the credentials of a URL out of everything that is shown or stored."""

import re

_USER = re.compile(r"(?<=://)\S*@")
_QUERY = re.compile(r"([?&;][\w.-]*(?:pass|pwd|token|secret|key|sig|auth)[\w.-]*=)[^&\s'\"]+", re.IGNORECASE)


def redact(text: str) -> str:
    return _QUERY.sub(r"\1***", _USER.sub("***@", text))
