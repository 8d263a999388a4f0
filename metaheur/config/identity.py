"""Content hashes: what makes two runs the same run."""

import hashlib
import inspect
import json
from typing import Any

import numpy as np

from metaheur.core.files import InputFile


def fingerprint(value: Any) -> str:
    """A hash in which files count by content, wherever they lie, and functions and classes by their source."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=_content).encode()).hexdigest()


def run_id(job_key: str, seed: int) -> str:
    return hashlib.sha256(f"{job_key} {seed}".encode()).hexdigest()[:32]


def _content(value: Any) -> Any:
    if isinstance(value, InputFile):
        return value.digest
    if isinstance(value, np.generic):
        return value.item()
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        if array.dtype.kind not in "biuf":
            return array.tolist()
        return [array.shape, array.dtype.str, hashlib.sha256(array.tobytes()).hexdigest()]
    try:
        return inspect.getsource(value)
    except (OSError, TypeError):  # defined at a prompt or in a notebook
        import cloudpickle

        return hashlib.sha256(cloudpickle.dumps(value)).hexdigest()
