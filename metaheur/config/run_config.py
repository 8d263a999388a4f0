"""The config of one run: a problem, an algorithm's parts and a budget, built up in layers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from metaheur import __version__
from metaheur.common.command import warn_once
from metaheur.common.errors import InputError, brief, errors_in, suggestion
from metaheur.common.role_names import METHOD_OF_ROLE, OPTIONAL_KEYS, PART_KEYS, REQUIRED_ROLES
from metaheur.config import part_tree
from metaheur.config.assembly import check_against_budget
from metaheur.config.config_file import read_config
from metaheur.config.overrides import with_overrides
from metaheur.config.part_choice import merge_problem
from metaheur.config.part_spec import PartSpec
from metaheur.config.python_objects import PythonObject, leaves
from metaheur.core import registry
from metaheur.core.budget import SURE_LIMITS, Budget
from metaheur.core.encodings.shorthand import encoding_of
from metaheur.core.problem import Problem, lacks
from metaheur.io.documents import MAX_NESTING
from metaheur.io.input_file import InputFile

SET_KEY = "--set"
"""The key under which a saved config has the overrides that apply to every algorithm."""
LAYER_KEYS = (*PART_KEYS, "problem", "budget")
_ROLES_OF_SEARCH = ("constructor", "improve", "update")
_DOCUMENT_SUFFIXES = (".yaml", ".yml", ".json")


@dataclass(frozen=True)
class RunConfig:
    """The settings of a run, apart from its instance and its seed.

    It is built in layers, such as a preset, a file and then overrides. Each `with_` method returns a copy with one
    more layer on top, and takes `base`, the folder from which that layer's paths start. `resolved` checks the whole.
    """

    problem: PartSpec
    parts: part_tree.Parts = field(default_factory=dict)
    """Each part and operator under its dotted key, such as `update` or `constructor.crossover`."""
    budget: Mapping[str, Any] = field(default_factory=dict)
    fallback: str | None = field(default=None, compare=False)
    """Where the preset is all of one piece: the preset whose parts take its place if a later layer changes any."""

    @classmethod
    def for_problem(cls, spec: Any, base: Path) -> Self:
        """Make the first layer: a problem, with the parts that it has by default."""
        problem = merge_problem(None, spec, base)
        if problem is None:
            known = ", ".join(registry.names("problem", None))
            raise InputError(f"problem: is required. Choose from: {known}.")

        kind = problem.load_class()
        scope = problem.name
        if problem.source is not None:  # a subclass inherits default parts that are registered for its base
            scope = registry.problem_inherited_by(kind) or scope
        merger = part_tree.Merger({}, scope, base)
        for role, name in kind.default_parts.items():
            merger.merge(role, part_tree.place_of(role), name)
        return cls(problem, merger.parts)

    def with_algorithm(self, spec: Any, base: Path, depth: int = 0) -> Self:
        """Add an algorithm: a preset's name, a file, or a mapping of roles that may itself start from a `preset`."""
        if depth > MAX_NESTING:
            raise InputError("presets start from each other without end")
        if names_file(spec):
            file = InputFile.open(base / Path(spec).expanduser())
            return self._with_file(file, depth)
        if isinstance(spec, str):
            entry = registry.find("preset", spec, self.problem.name)
            spec = registry.load(entry)
        if not isinstance(spec, Mapping):
            raise InputError(f"an algorithm should be a preset, a file or a mapping, not {brief(spec)}")

        config = self
        if "preset" in spec:
            config = self.with_algorithm(spec["preset"], base, depth + 1)
        layer = _without(spec, "preset", "description", "fallback")
        config = config.with_layer(layer, base)
        if "fallback" in spec:
            return replace(config, fallback=spec["fallback"])
        return config

    def in_parts(self) -> Self:
        """Return the config with parts that can be changed one by one: those of its fallback, if it has one."""
        if self.fallback is None:
            return self
        warn_once(
            f"On this problem, the default algorithm has no parts to change or to tune, so {self.fallback} stands in "
            "for it. To start from another preset, name that one."
        )
        stand_in = replace(self, fallback=None).with_algorithm(self.fallback, Path())
        parts = self.parts
        for role in _ROLES_OF_SEARCH:
            parts = part_tree.without(parts, role) | part_tree.within(stand_in.parts, role)
        return replace(self, parts=parts, fallback=None)

    def with_layer(self, layer: Mapping[str, Any], base: Path) -> Self:
        """Add a mapping whose keys are roles, `problem` or `budget`. What it does not name stays as it is."""
        if self.fallback and any(role in layer for role in _ROLES_OF_SEARCH):
            return self.in_parts().with_layer(layer, base)

        problem = self.problem
        merger = part_tree.Merger(dict(self.parts), problem.name, base)
        budget = self.budget
        for key, value in layer.items():
            if key in PART_KEYS:
                merger.merge(key, part_tree.place_of(key), value)
            elif key == "problem":
                problem = _merged_problem(problem, value, base)
            elif key == "budget":
                budget = _merged_budget(budget, value)
            else:
                hint = suggestion(key, (*LAYER_KEYS, "preset"))
                raise InputError(f"{key}: unknown key. {hint}")
        return replace(self, problem=problem, parts=merger.parts, budget=budget)

    def with_observers(self, observe: Any, base: Path) -> Self:
        """Add observers to those that the config has. One that it has already keeps its own parameters."""
        added = replace(self, parts={}).with_layer({"observe": observe}, base).parts
        names = [observer.name for observer in part_tree.specs_at(self.parts, "observe")]
        parts = dict(self.parts)
        for observer in part_tree.specs_at(added, "observe"):
            if observer.name not in names:
                parts.pop("observe", None)
                parts |= part_tree.moved(added, observer.role, f"observe.{len(part_tree.items_of(parts, 'observe'))}")
        return replace(self, parts=parts)

    def with_dotted_keys(self, overrides: Mapping[str, Any], base: Path) -> Self:
        """Add a layer that is given as dotted keys, such as `constructor.alpha`."""
        layer = with_overrides({}, overrides)
        return self.with_layer(layer, base)

    def resolved(self) -> Self:
        """Return a copy that is checked, and has every role and every part's defaults written out."""
        parts = {key: part and part.resolved() for key, part in self.parts.items()}
        for role in METHOD_OF_ROLE:
            if not part_tree.specs_at(parts, role):
                parts[role] = None
        for role in REQUIRED_ROLES:
            if parts[role] is None:
                known = ", ".join(registry.names(role, self.problem.name))
                raise InputError(f"{role}: is required. Start from a `preset`, or choose from: {known}.")
        self.check_memory()

        budget = Budget.checked(dict(self.budget), "budget")
        limits = budget.model_dump(exclude_defaults=True)
        check_against_budget(parts, limits)
        return replace(self, problem=self.problem.resolved(), parts=parts, budget=limits)

    def chosen_parts(self) -> list[PartSpec]:
        """Return every part and operator."""
        return [part for part in self.parts.values() if part]

    def algorithm_config(self) -> dict[str, Any]:
        """Return the parts as plain data, by role."""
        return self._by_role(PartSpec.to_config)

    def to_config(self) -> dict[str, Any]:
        """Return the whole config as plain data, for people to read."""
        return {"problem": self.problem.to_config(), **self.algorithm_config(), "budget": dict(self.budget)}

    def document(self) -> dict[str, Any]:
        """Return the config as it is saved, with a PythonObject for whatever is not plain data."""
        parts = self._by_role(lambda part: part.document)
        return {"problem": self.problem.document, **parts, "budget": dict(self.budget)}

    def identity(self) -> dict[str, Any]:
        """Return, as plain data, everything about the config that can change a result."""
        parts = self._by_role(PartSpec.identity)
        return {
            "metaheur": __version__,  # counts even if no bundled plugin takes part, since the loop decides results too
            "problem": self.problem.identity(),
            **parts,
            "budget": dict(self.budget),
        }

    def files(self) -> list[InputFile]:
        """Return the scripts and other files that the problem and the parts were given."""
        values = []
        for spec in (self.problem, *self.chosen_parts()):
            values += [spec.source, spec.params]
        return [leaf for leaf in leaves(values) if isinstance(leaf, InputFile)]

    def check_needs(self, problem: object) -> None:
        """Refuse a part that does not fit the problem. Only a loaded problem has its encoding and all attributes."""
        for part in self.chosen_parts():
            misfit = _misfit(part.load_class(), problem)
            if misfit:
                raise InputError(f"{part.role}: {part.name} does not fit the problem {self.problem.name}, {misfit}")

    def check_memory(self) -> None:
        """Refuse an update that writes another kind of memory than the constructor keeps."""
        constructor = self.parts.get("constructor")
        if not constructor:
            return
        kept = constructor.load_class().memory
        for update in part_tree.specs_at(self.parts, "update"):
            written = update.load_class().memory
            if written and (kept is None or not issubclass(kept, written)):
                kept_name = kept.__name__ if kept else "none"
                raise InputError(
                    f"{update.role}: {update.name} writes the memory {written.__name__}, "
                    f"but the constructor {constructor.name} keeps {kept_name}. "
                    f"Choose an algorithm whose constructor keeps {written.__name__}"
                )

    def _by_role(self, describe: Callable[[PartSpec], Any]) -> dict[str, Any]:
        descriptions = {key: part_tree.described(self.parts, key, describe) for key in PART_KEYS}
        for key in OPTIONAL_KEYS:
            if descriptions[key] is None:
                del descriptions[key]
        return descriptions

    def _with_file(self, file: InputFile, depth: int) -> Self:
        stored = read_config(file)
        algorithm = _one_algorithm(stored.document, file)
        written_overrides = algorithm.pop(SET_KEY, {})
        if "problem" in algorithm:
            algorithm = self._fitted_to_problem(algorithm)

        with errors_in(file.path):
            config = self.with_algorithm(algorithm, stored.base, depth + 1)
            return config.with_dotted_keys(saved_overrides(written_overrides), Path())

    def _fitted_to_problem(self, algorithm: dict[str, Any]) -> dict[str, Any]:
        """Keep of an algorithm file's `problem` only what applies to the problem at hand."""
        written = algorithm["problem"]
        name = problem_name(written) or self.problem.name
        if _bare_name(name) != self.problem.name:
            return _without(algorithm, "problem")
        if not self.problem.is_from_python:
            return algorithm

        # The class at hand stays, and takes the file's settings.
        settings = {}
        if isinstance(written, Mapping):
            settings = _without(written, "name")
        return algorithm | {"problem": settings}


def names_file(spec: Any) -> bool:
    """Tell whether an algorithm is given as the path of a YAML or JSON file."""
    if isinstance(spec, str):
        return spec.lower().endswith(_DOCUMENT_SUFFIXES)
    return isinstance(spec, Path)


def problem_name(spec: Any) -> Any:
    """Return the name in a config's `problem`, which is either a bare name or a mapping."""
    if isinstance(spec, Mapping):
        return spec.get("name")
    return spec


def saved_overrides(written: Any) -> dict[str, Any]:
    """Check and return the overrides that a saved config has under `SET_KEY`."""
    if not isinstance(written, Mapping):
        raise InputError(f"{SET_KEY}: should map dotted keys to values, not {brief(written)}")
    return {str(key): value for key, value in written.items()}


def _misfit(part: Any, problem: object) -> str | None:
    """Say why a class of part does not fit a problem, in words that follow the problem's name."""
    if part.encodings and isinstance(problem, Problem):
        encoding = encoding_of(problem)
        if not isinstance(encoding, tuple(part.encodings)):
            wanted = " or ".join(kind.noun for kind in part.encodings)
            return f"whose solutions are {encoding.noun}. It is for {wanted}"
    for need in part.needs:
        if lacks(problem, need):
            return f"which has no {need!r}"
    return None


def _merged_problem(problem: PartSpec, settings: Any, base: Path) -> PartSpec:
    merged = merge_problem(problem, settings, base)
    if merged is None or merged.name != problem.name:
        raise InputError(f"problem: only settings of {problem.name} can be given here, not another problem")
    return merged


def _merged_budget(budget: Mapping[str, Any], limits: Any) -> Mapping[str, Any]:
    """A budget that is sure to end a run replaces the earlier one. Any other, such as a bare target, adds to it."""
    if not isinstance(limits, Mapping):
        raise InputError(f"budget: should be a mapping such as {{seconds: 5}}, not {brief(limits)}")
    if any(limits.get(name) is not None for name in SURE_LIMITS):
        return limits
    return {**budget, **limits}


def _one_algorithm(document: dict[str, Any], file: InputFile) -> dict[str, Any]:
    """Return the algorithm in a file. The config stored with a run, an experiment of one algorithm, serves too."""
    if "algorithms" not in document:
        return document
    algorithms = document["algorithms"]
    if not isinstance(algorithms, dict) or len(algorithms) != 1:
        raise file.error("is an experiment, not one algorithm. Use `metaheur run`")

    (algorithm,) = algorithms.values()
    shared = {key: document[key] for key in ("problem", "budget", SET_KEY) if key in document}
    return {"preset": algorithm} | shared


def _bare_name(name: Any) -> str:
    """Return a plugin's name without the `file.py:` in front of it."""
    if isinstance(name, PythonObject):
        return name.name
    _, _, bare = str(name).rpartition(":")
    return bare


def _without(mapping: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in mapping.items() if key not in keys}
