"""What was read from an instance, before anything is solved."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from metaheur.common.errors import InputError
from metaheur.common.text import as_bytes
from metaheur.display.markup import card, preformatted
from metaheur.io.yaml_writing import yaml_text

_ENDINGS = (".json", ".yaml", ".yml")


@dataclass(frozen=True, repr=False)
class Inspection:
    r"""What a problem read from an instance, as `metaheur.inspect` and `Problem.inspect` return it.

    Example:
        >>> inspection = metaheur.Inspection("2 jobs", {"jobs": 2}, {"hours": [3, 5]})
        >>> print(inspection)
        2 jobs
        >>> inspection.write("jobs.yaml").read_text()
        'hours: [3, 5]\n'
    """

    summary: str
    """What was read, as plain text."""
    facts: dict[str, Any]
    """The same for programs, as `--json` prints it."""
    document: dict[str, Any] | None = None
    """The instance as the content of a JSON or YAML file that the problem reads, if it has such a form."""
    _inputs: tuple[Path, ...] = field(default=(), kw_only=True, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the facts."""
        return dict(self.facts)

    def write(self, path: str | Path) -> Path:
        """Save the document, and return where it went.

        Args:
            path: A path that ends in .json, .yaml or .yml, which decides the format.

        Raises:
            InputError: If there is no document, or if the path has another ending or is one of the inputs.
        """
        path = Path(path).expanduser()
        ending = path.suffix.lower()
        if self.document is None:
            raise InputError(f"{path}: is not written, since this problem has no JSON or YAML form of what it read")
        if ending not in _ENDINGS:
            raise InputError(f"{path}: should end in .json, .yaml or .yml")
        if path.exists() and any(source.exists() and path.samefile(source) for source in self._inputs):
            raise InputError(f"{path}: is one of the inputs. Write to another file")

        if ending == ".json":
            text = json.dumps(self.document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
        else:
            text = yaml_text(self.document)
        path.write_bytes(as_bytes(text))
        return path

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str:
        return card("What was read", preformatted(self.summary, is_whole=True))
