"""A problem, a pipeline and a budget, resolved from layers of configuration."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from metaheur import __version__
from metaheur.common.errors import InputError, brief, errors_in, suggestion
from metaheur.common.role_names import METHOD_OF_ROLE, REQUIRED_ROLES
from metaheur.config.config_file import read_config
from metaheur.config.overrides import with_overrides
from metaheur.config.part_spec import PartSpec, choose
from metaheur.config.python_objects import PythonObject, leaves
from metaheur.core import registry
from metaheur.core.budget import SURE_LIMITS, Budget
from metaheur.io.documents import MAX_NESTING
from metaheur.io.input_file import InputFile

SET_KEY = "--set"
"""Under this key, a saved config has the overrides that apply to every algorithm."""
LAYER_KEYS = (*METHOD_OF_ROLE, "problem", "budget")
_DOCUMENT_SUFFIXES = (".yaml", ".yml", ".json")


@dataclass(frozen=True)
class RunConfig:
    """Each `with_` step lays more configuration on top. `resolved` checks the whole."""

    problem: PartSpec
    parts: Mapping[str, PartSpec | None] = field(default_factory=dict)
    budget: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def for_problem(cls, spec: Any, base: Path) -> Self:
        problem = choose(None, "problem", spec, None, base)
        if problem is None:
            raise InputError(f"problem: is required. Choose from: {', '.join(registry.names('problem', None))}.")
        defaults = problem.load_class().default_parts
        return cls(problem, {role: PartSpec.named(role, name, problem.name, base) for role, name in defaults.items()})

    def with_algorithm(self, spec: Any, base: Path, depth: int = 0) -> Self:
        """Take a preset's name, a file, or a mapping of roles that may itself start from a `preset`."""
        if depth > MAX_NESTING:
            raise InputError("presets start from each other without end")
        if names_file(spec):
            return self._with_file(InputFile.open(base / Path(spec).expanduser()), depth)
        if isinstance(spec, str):
            spec = registry.load(registry.find("preset", spec, self.problem.name))
        if not isinstance(spec, Mapping):
            raise InputError(f"an algorithm should be a preset, a file or a mapping, not {brief(spec)}")
        layer = {key: value for key, value in spec.items() if key not in ("preset", "description")}
        start = self.with_algorithm(spec["preset"], base, depth + 1) if "preset" in spec else self
        return start.with_layer(layer, base)

    def _with_file(self, file: InputFile, depth: int) -> Self:
        config = read_config(file)
        document = _one_algorithm(config.document, file)
        overrides = document.pop(SET_KEY, {})
        name = problem_name(document.get("problem")) or self.problem.name
        name = name.name if isinstance(name, PythonObject) else str(name).rpartition(":")[2]
        if name != self.problem.name:
            del document["problem"]  # settings of another problem
        elif self.problem.is_from_python and "problem" in document:  # the class at hand stays, with these settings
            settings = document["problem"] if isinstance(document["problem"], Mapping) else {}
            document["problem"] = {key: value for key, value in settings.items() if key != "name"}
        with errors_in(file.path):
            setup = self.with_algorithm(document, config.base, depth + 1)
            return setup.with_layer(with_overrides({}, saved_overrides(overrides)), Path())

    def with_layer(self, layer: Mapping[str, Any], base: Path) -> Self:
        problem, parts, budget = self.problem, dict(self.parts), self.budget
        for key, spec in layer.items():
            if key in METHOD_OF_ROLE:
                parts[key] = choose(parts.get(key), key, spec, problem.name, base)
            elif key == "problem":
                chosen = choose(problem, key, spec, None, base)
                if chosen is None or chosen.name != problem.name:
                    raise InputError(f"problem: only settings of {problem.name} can be given here, not another problem")
                problem = chosen
            elif key == "budget":
                if not isinstance(spec, Mapping):
                    raise InputError(f"budget: should be a mapping such as {{seconds: 5}}, not {brief(spec)}")
                # A budget that can end a run replaces the one below it. A bare target only adds to it.
                budget = spec if any(spec.get(limit) is not None for limit in SURE_LIMITS) else {**budget, **spec}
            else:
                raise InputError(f"{key}: unknown key. {suggestion(key, (*LAYER_KEYS, 'preset'))}")
        return replace(self, problem=problem, parts=parts, budget=budget)

    def resolved(self) -> Self:
        parts = {role: part.resolved() if (part := self.parts.get(role)) else None for role in METHOD_OF_ROLE}
        for role in REQUIRED_ROLES:
            if parts[role] is None:
                known = ", ".join(registry.names(role, self.problem.name))
                raise InputError(f"{role}: is required. Start from a `preset`, or choose from: {known}.")
        self.check_pairs()
        budget = Budget.checked(dict(self.budget), "budget").model_dump(exclude_defaults=True)
        return replace(self, problem=self.problem.resolved(), parts=parts, budget=budget)

    def algorithm_config(self) -> dict[str, Any]:
        return {role: part.to_config() if part else None for role, part in self.parts.items()}

    def to_config(self) -> dict[str, Any]:
        return {"problem": self.problem.to_config(), **self.algorithm_config(), "budget": dict(self.budget)}

    def document(self) -> dict[str, Any]:
        """The setup as a saved config holds it."""
        parts = {role: part.document if part else None for role, part in self.parts.items()}
        return {"problem": self.problem.document, **parts, "budget": dict(self.budget)}

    def files(self) -> list[InputFile]:
        """The scripts and other files that the problem and the parts were given."""
        choices = [self.problem, *filter(None, self.parts.values())]
        named = leaves([[choice.source, choice.params] for choice in choices])
        return [file for file in named if isinstance(file, InputFile)]

    def identity(self) -> dict[str, Any]:
        parts = {role: part.identity() if part else None for role, part in self.parts.items()}
        # The release counts even where no bundled plugin takes part, since the loop itself decides results.
        return {"metaheur": __version__, "problem": self.problem.identity(), **parts, "budget": dict(self.budget)}

    def check_needs(self, problem: object) -> None:
        """Refuse a part that needs an attribute which the problem lacks. Only a loaded problem has all of its own."""
        for part in filter(None, self.parts.values()):
            for need in part.load_class().needs:
                if not hasattr(problem, need):
                    raise InputError(
                        f"{part.role}: {part.name} does not fit the problem {self.problem.name}, which has no {need!r}"
                    )

    def check_pairs(self) -> None:
        constructor, update = self.parts.get("constructor"), self.parts.get("update")
        if constructor and update and (written := update.load_class().memory):
            kept = constructor.load_class().memory
            if kept is None or not issubclass(kept, written):
                raise InputError(
                    f"update: {update.name} writes the memory {written.__name__}, "
                    f"but the constructor {constructor.name} "
                    f"keeps {kept.__name__ if kept else 'none'}"
                )


def names_file(spec: Any) -> bool:
    return isinstance(spec, Path) or (isinstance(spec, str) and spec.lower().endswith(_DOCUMENT_SUFFIXES))


def problem_name(spec: Any) -> Any:
    return spec.get("name") if isinstance(spec, Mapping) else spec


def saved_overrides(written: Any) -> dict[str, Any]:
    if not isinstance(written, Mapping):
        raise InputError(f"{SET_KEY}: should map dotted keys to values, not {brief(written)}")
    return {str(key): value for key, value in written.items()}


def _one_algorithm(document: dict[str, Any], file: InputFile) -> dict[str, Any]:
    """An algorithm file's content. The config that is stored with a run, an experiment of one algorithm, serves too."""
    if "algorithms" not in document:
        return document
    if not isinstance(document["algorithms"], dict) or len(document["algorithms"]) != 1:
        raise file.error("is an experiment, not one algorithm. Use `metaheur run`")
    (algorithm,) = document["algorithms"].values()
    return {"preset": algorithm} | {key: document[key] for key in ("problem", "budget", SET_KEY) if key in document}
