"""Random plants, written as planners write them, each with the one reading that is right."""

from .case import Case, write_case
from .verdict import judge

__all__ = ["Case", "judge", "write_case"]
