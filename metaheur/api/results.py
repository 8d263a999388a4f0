"""`metaheur.results`, which gives an experiment's runs as a DataFrame."""

from pathlib import Path
from typing import TYPE_CHECKING

from metaheur.common.command import as_command
from metaheur.storage.results_table import as_frame, open_journal
from metaheur.storage.workspace import find_workspace

if TYPE_CHECKING:
    from pandas import DataFrame


@as_command
def results(name: str, *, workspace: str | Path | None = None) -> "DataFrame":
    """Read the runs of an experiment or a study from the workspace, as a DataFrame with a row for each.

    Only the runs of the latest plan are given, and none that was made under earlier settings.

    Args:
        name: The name of the experiment or the study.
        workspace: The folder that holds it. The default is `$METAHEUR_WORKSPACE`, or else `runs`.

    Returns:
        The columns of results.csv, and each run's `id`, `trace`, `solution`, `metrics`, `curves` and `files`. The last
        two map names to lists of points and to paths.

    Raises:
        InputError: If the workspace has no experiment or study of that name.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("first.py").write_text("def cost(order): return float(order[0])")
        >>> config = {
        ...     "name": "demo",
        ...     "problem": {"name": "permutation", "items": 5},
        ...     "instances": "first.py",
        ...     "algorithms": ["random-search"],
        ...     "seeds": 3,
        ...     "budget": {"iterations": 2},
        ...     "report": False,
        ... }
        >>> _ = metaheur.run(config, workers=1, track=False)
        >>> metaheur.results("demo").seed.tolist()
        [1, 2, 3]
    """
    journal = open_journal(name, find_workspace(workspace))
    return as_frame(journal)
