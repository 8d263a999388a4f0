"""The arms that are studies of metaheur: ours, random search with racing, and release 0.1.0.

A study tunes parts, so it is given parts that only hold the scenario's parameters. They never run: the stand-in reads
each job's values, and asks the scenario for the cost.
"""

import tempfile
from pathlib import Path
from typing import Any

from tuning.remote import serve
from tuning.scenario import BUDGETS, TRAINING_INSTANCES, Task
from tuning.space import Parameter, Point, applying
from tuning.stand_in import IS_FIRST_RELEASE, choice_of

_SCRIPT_HEAD = """
from metaheur import Part

class Holder(Part):
    def build(self, run): ...
    def repair(self, solutions, run): ...
    def improve(self, solutions, run): ...
    def update(self, batch, run): ...
"""
_SPARE_ROLES = ("update", "improve", "repair")


def ours(task: Task) -> list[Point]:
    return _study(task)


def racing(task: Task) -> list[Point]:
    return _study(task, sampler="random")


def _study(task: Task, **settings: Any) -> list[Point]:
    """One study, which is extended from budget to budget."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        holders = _Holders(task, folder / "holders.py")

        def objective_of(job: Any) -> float:
            run_config = job.setup if IS_FIRST_RELEASE else job.run_config
            return task.cost(holders.point_in(run_config), int(job.instance.name), job.seed)

        config = {
            "name": "benchmark",
            "problem": "tsp",
            "instances": _write_instances(folder),
            "algorithm": holders.algorithm,
            "space": holders.space,
            "budget": {"iterations": 1},
            "seeds": [task.seed],
            "sampler_seed": task.seed,
            **settings,
        }
        choices = [choice_of(config | {"runs": budget}, folder, objective_of) for budget in BUDGETS]
    return [holders.point_of(choice) for choice in choices]


def _write_instances(folder: Path) -> list[str]:
    """Files that differ, and whose names are the instances' numbers."""
    paths = [folder / f"{number}.csv" for number in range(TRAINING_INSTANCES)]
    for number, path in enumerate(paths):
        path.write_text(f"0,0\n0,1\n1,0\n2,{number}\n")
    return list(map(str, paths))


class _Holders:
    """The parts, the starting algorithm and the space that stand for a task in a study.

    Release 0.1.0 has no conditions, but a choice of part may have a space under each part. So there, a parameter that
    needs one value of a choice goes under that value's part. One that several values share is always in the space.
    """

    def __init__(self, task: Task, script: Path) -> None:
        self.task = task
        self.script = script
        self.source = _SCRIPT_HEAD
        self.algorithm: dict[str, Any] = {"initializer": "random", "improve": None, "update": None}
        self.space: dict[str, Any] = {}
        self.choice_of_part: dict[str, Point] = {}

        nested = []
        if IS_FIRST_RELEASE:
            nested = [parameter for parameter in task.space if len(parameter.when) == 1]
        parents = [parameter for parameter in task.space if any(child.parent == parameter.name for child in nested)]
        for index, parent in enumerate(parents):
            self._add_choice_of_part(_SPARE_ROLES[index], parent, nested)

        plain = [parameter for parameter in task.space if parameter not in nested + parents]
        self.algorithm["constructor"] = self._add_part("Plain", plain)
        for parameter in plain:
            self.space[f"constructor.{parameter.name}"] = _dimension(parameter)
        script.write_text(self.source)

    def point_in(self, run_config: Any) -> Point:
        """The scenario's point that a run of the study stands for."""
        values: Point = {}
        for role, part in run_config.parts.items():
            if part and role != "initializer":
                values |= part.params
                values |= self.choice_of_part.get(f"{self.script}:{part.name}", {})
        return applying(self.task.space, values)

    def point_of(self, study_point: dict[str, Any]) -> Point:
        """The scenario's point that a point of the study's space stands for."""
        values: Point = {}
        for key, value in study_point.items():
            if key in _SPARE_ROLES:
                values |= self.choice_of_part[value]
            else:
                values[key.rpartition(".")[2]] = value
        return applying(self.task.space, values)

    def _add_choice_of_part(self, role: str, parent: Parameter, nested: list[Parameter]) -> None:
        self.space[role] = {}
        for index, choice in enumerate(parent.choices):
            own = [child for child in nested if child.parent == parent.name and choice in child.when]
            part = self._add_part(f"{role.title()}{index}", own)
            self.choice_of_part[part] = {parent.name: choice}
            self.space[role][part] = {child.name: _dimension(child) for child in own}
            if choice == self.task.start[parent.name]:
                self.algorithm[role] = part

    def _add_part(self, name: str, parameters: list[Parameter]) -> str:
        """Returns the name by which a config knows the part."""
        self.source += f"\nclass {name}(Holder):\n    pass\n"
        for parameter in parameters:
            any_value = parameter.choices[0] if parameter.choices else parameter.low
            default = parameter.typed(self.task.start.get(parameter.name, any_value))
            self.source += f"    {parameter.name}: {type(default).__name__} = {default!r}\n"
        return f"{self.script}:{name}"


def _dimension(parameter: Parameter) -> Any:
    """A parameter's entry in a study's space."""
    entry: dict[str, Any] = {"low": parameter.low, "high": parameter.high, "log": parameter.log}
    if parameter.choices:
        entry = {"choices": list(parameter.choices)}
    if IS_FIRST_RELEASE:
        return entry.get("choices", entry)
    if parameter.parent:
        entry["when"] = f"constructor.{parameter.parent} in {list(parameter.when)}"
    return entry


if __name__ == "__main__":
    if not IS_FIRST_RELEASE:
        raise SystemExit("--released should be a checkout of release 0.1.0.")
    serve(ours)
