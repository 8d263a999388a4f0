"""irace, which runs in R and asks this process for each run."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from tuning.scenario import BUDGETS, TRAINING_INSTANCES, Task
from tuning.space import Parameter, Point, Space, applying


def irace(task: Task) -> list[Point]:
    """The script prints "RUN instance seed values..." for each run that it wants, and "BEST values..." for a budget."""
    if not shutil.which("Rscript"):
        raise SystemExit("The arm irace needs R with irace, such as Debian's r-cran-irace.")
    chosen = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "parameters")
        _write_space(task, file)
        arguments = [Path(__file__).with_name("irace.R"), file, TRAINING_INSTANCES, task.seed, *BUDGETS]
        command = ["Rscript", *map(str, arguments)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
            for line in process.stdout:
                match line.split():
                    case ["RUN", instance, seed, *values]:
                        cost = task.cost(_point(task.space, values), int(instance), int(seed))
                        print(cost, file=process.stdin, flush=True)
                    case ["BEST", *values]:
                        chosen.append(_point(task.space, values))
    if len(chosen) < len(BUDGETS):
        raise RuntimeError("irace ended without an answer")
    return chosen


def _write_space(task: Task, file: Path) -> None:
    """Write irace's file of parameters, and beside it the starting configuration."""
    file.write_text("".join(f"{_declaration(parameter)}\n" for parameter in task.space))
    names = [parameter.name for parameter in task.space]
    values = [str(task.start.get(name, "NA")) for name in names]
    Path(f"{file}.start").write_text(f"{' '.join(names)}\n{' '.join(values)}\n")


def _declaration(parameter: Parameter) -> str:
    if parameter.choices:
        domain = f"c ({_quoted(parameter.choices)})"
    else:
        kind = "i" if parameter.integer else "r"
        if parameter.log:
            kind += ",log"
        domain = f"{kind} ({parameter.low}, {parameter.high})"
    line = f'{parameter.name} "" {domain}'
    if parameter.parent:
        line += f" | {parameter.parent} %in% c({_quoted(parameter.when)})"
    return line


def _quoted(choices: tuple[str, ...]) -> str:
    return ", ".join(f'"{choice}"' for choice in choices)


def _point(space: Space, values: list[str]) -> Point:
    names = [parameter.name for parameter in space]
    return applying(space, dict(zip(names, values, strict=True)))
