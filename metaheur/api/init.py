"""`metaheur init`."""

import os
from pathlib import Path

from metaheur.storage.workspace import make_folder, save

_PACKAGE = Path(__file__).parents[1]


def init(folder: str | Path = ".") -> list[Path]:
    """Write the example configs and plants into a folder, and return the new files. None is overwritten."""
    # A wheel carries a copy. An editable installation has the originals beside the package.
    root = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent
    written = []
    for source in (root / "configs", root / "experiments" / "plants"):
        for example in sorted(path for path in source.rglob("*") if path.is_file()):
            target = Path(folder, source.name, example.relative_to(source))
            if not os.path.lexists(target):
                make_folder(target.parent)
                written.append(save(target, example.read_text("utf-8").replace("../experiments/plants/", "../plants/")))
    return written
