"""`metaheur init`: writes the examples into a folder."""

import os
from pathlib import Path

from metaheur.storage.workspace import make_folder, save

_PACKAGE = Path(__file__).parents[1]


def init(folder: str | Path = ".") -> list[Path]:
    """Write the example configs and plants into a folder. A file that is there already is left as it is.

    Args:
        folder: Where the folders `configs` and `plants` go. It is made if need be.

    Returns:
        The paths of the new files.

    Raises:
        InputError: If the folder cannot be made.

    Example:
        >>> written = metaheur.init("examples")
        >>> "demo.yaml" in [path.name for path in written]
        True
    """
    root = _examples_root()
    written = []
    for source in (root / "configs", root / "experiments" / "plants"):
        examples = [path for path in source.rglob("*") if path.is_file()]
        for example in sorted(examples):
            target = Path(folder, source.name, example.relative_to(source))
            if not os.path.lexists(target):
                written.append(_copy(example, target))
    return written


def _examples_root() -> Path:
    """A wheel carries a copy of the examples. An editable installation has the originals beside the package."""
    packaged = _PACKAGE / "examples"
    if packaged.is_dir():
        return packaged
    return _PACKAGE.parent


def _copy(example: Path, target: Path) -> Path:
    """In the copy, the plants lie beside the configs."""
    text = example.read_text("utf-8").replace("../experiments/plants/", "../plants/")
    make_folder(target.parent)
    return save(target, text)
