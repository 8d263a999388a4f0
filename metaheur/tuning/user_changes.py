"""What the user has changed since another release stored a study, as opposed to what the release has changed.

A release changes versions, adds parameters and revises its presets. Whatever else differs counts as the user's doing.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from metaheur.common.errors import brief
from metaheur.config.config_file import read_config
from metaheur.config.identity import file_fingerprint, is_reusable
from metaheur.config.overrides import differences, flatten
from metaheur.config.python_objects import map_leaves
from metaheur.config.run_config import LAYER_KEYS, SET_KEY, names_file
from metaheur.config.study import Case, Scenario
from metaheur.core import registry
from metaheur.hashing.origins import METAHEUR
from metaheur.io.input_file import InputFile
from metaheur.storage.journal import without_passwords
from metaheur.tuning.stored_study import FIRST_RELEASE, StoredStudy, hash_as
from metaheur.tuning.user_scripts import doubt_about, scripts_of, source_digest

_KEYS_OF_START = ("algorithm", "problem", "budget", "observe", SET_KEY)
"""The keys of a study's config from which the starting configuration is made."""
_SHORT_DIGEST = 16


def user_changes(earlier: StoredStudy, today: StoredStudy, scenario: Scenario) -> list[str]:
    """A line for each change that the user made, or may have made, since another release stored the study."""
    translation = _Translation(earlier, scenario)
    before = dict(earlier.identity)
    after = without_passwords(translation.of(today.identity))
    writing = _Writing(earlier.config, today.config, scenario)
    changes = translation.doubts + _start_changes(before.pop("start"), after.pop("start"), writing)

    # Our own parts come and go with the presets. The start and the space show those that the user chose.
    for identity in (before, after):
        identity["parts"] = {name: version for name, version in identity["parts"].items() if version != translation.own}

    after["instances"] = {case.instance.name: translation.case_digest(case) for case in scenario.training}
    changes += differences(before, after)
    if not changes and list(before["instances"]) != list(after["instances"]):
        changes.append("instances: their order")
    if not is_reusable(today.identity):
        changes.append("parts: the runs of a plugin are never reused")
    return changes


class _Translation:
    """Gives today's versions and fingerprints as the earlier release wrote them, where the user's code is the same."""

    def __init__(self, earlier: StoredStudy, scenario: Scenario) -> None:
        self._release = earlier.release
        self._earlier_problem = earlier.identity["start"]["problem"]
        self._todays_problem = scenario.start.problem.identity()
        self.own = f"metaheur {earlier.release}"
        """The version that the bundled plugins had."""
        self.doubts: list[str] = []
        """A line for each script that cannot be shown to be the same."""
        self._texts = {METAHEUR: self.own}
        for script in scripts_of(scenario):
            self._add_script(script, earlier)

    def of(self, value: Any) -> Any:
        """Plain data with the earlier versions and fingerprints."""
        return map_leaves(value, self._leaf)

    def case_digest(self, case: Case) -> str:
        """The digest of an instance with its settings. What it shares with the start is compared there."""
        problem = dict(self._earlier_problem)
        for name, value in case.start.problem.identity().items():
            if value != self._todays_problem.get(name):
                problem[name] = self.of(value)
        return hash_as(self._release, [self.of(case.instance.digest), problem])[:_SHORT_DIGEST]

    def _add_script(self, script: InputFile, earlier: StoredStudy) -> None:
        now = file_fingerprint(script)
        source = source_digest(script)
        then = earlier.scripts.get(source, now)
        doubt = None
        if earlier.release == FIRST_RELEASE:
            then = script.digest
            if source != script.digest:
                doubt = "it imports a module of yours"
        if then != now:
            doubt = doubt or doubt_about(script)
        if doubt:
            self.doubts.append(f"{script.path.name}: {doubt}, so a change since {self.own} cannot be ruled out")

        self._texts[now] = then
        for kind in ("source", "content"):
            self._texts[f"{kind} {now[:_SHORT_DIGEST]}"] = f"{kind} {then[:_SHORT_DIGEST]}"

    def _leaf(self, leaf: Any) -> Any:
        if isinstance(leaf, str):
            return self._texts.get(leaf, leaf)
        return leaf


class _Writing:
    """What the user wrote about the start, then and now. It tells their values from those of presets and defaults."""

    def __init__(self, before: dict[str, Any], after: dict[str, Any], scenario: Scenario) -> None:
        self._before = _settings_of_start(before)
        self._after = _settings_of_start(after)
        self._borrowed = list(_users_presets(after.get("algorithm"), scenario.space.base, scenario.start.problem.name))
        """The presets that are not ours. The stored study has their names, but not their content."""

        written = [self._after, after["instances"], *self._borrowed]
        self._words = {word for key in _by_dotted_key(written) for word in key.split(".")}
        self._words |= {alias.parameter for name, alias in registry.aliases().items() if name in self._words}

    def has_same_preset(self) -> bool:
        """Whether all that concerns no single role is written as it was."""
        return _about(None, self._before) == _about(None, self._after)

    def leaves_to_preset(self, role: str, parameter: str) -> bool:
        """Whether only our presets and defaults can have changed a parameter of this role."""
        if role in ("problem", "budget"):  # they decide what a score means, whoever changed them
            return False
        if self._borrowed or self.names(parameter) or not self.has_same_preset():
            return False
        return _about(role, self._before) == _about(role, self._after)

    def names(self, parameter: str) -> bool:
        """Whether today's config sets a parameter of this name anywhere."""
        return parameter in self._words


def _start_changes(before: dict[str, Any], after: dict[str, Any], writing: _Writing) -> list[str]:
    old = _by_dotted_key(before)
    new = _by_dotted_key(after)
    own_version = f"metaheur {before.get('metaheur', FIRST_RELEASE)}"
    changes = []
    additions = []
    for key in old | new:
        if key == "metaheur" or old.get(key) == new.get(key):
            continue
        line = f"start.{key}: {brief(old.get(key))} -> {brief(new.get(key))}"
        role = key.partition(".")[0]
        owner, _, parameter = key.rpartition(".")
        added = _added_parameter(key, old)
        if added is None:
            is_bundled = {old.get(f"{owner}.version"), new.get(f"{owner}.version")} <= {own_version, None}
            if not is_bundled or not writing.leaves_to_preset(role, parameter):
                changes.append(line)
        elif writing.names(added):
            changes.append(line)
        elif role != "problem" and not writing.has_same_preset():  # the other preset may have set it
            additions.append(line)
    return changes or additions


def _added_parameter(key: str, old: dict[str, Any]) -> str | None:
    """The name of the parameter in which a key lies, if its part was there before and had no such parameter."""
    steps = key.split(".")
    for depth in range(1, len(steps)):
        part = ".".join(steps[:depth])
        parameter = f"{part}.{steps[depth]}"
        was_there = any(f"{old_key}.".startswith(f"{parameter}.") for old_key in old)
        if f"{part}.version" in old and not was_there:
            return steps[depth]
    return None


def _settings_of_start(config: dict[str, Any]) -> dict[str, Any]:
    settings = {key: config[key] for key in _KEYS_OF_START if key in config}
    algorithm = settings.get("algorithm", "default")
    if not isinstance(algorithm, Mapping):
        settings["algorithm"] = {"preset": algorithm}
    return flatten(without_passwords(settings))


def _about(role: str | None, settings: dict[str, Any]) -> dict[str, Any]:
    """The settings of one role or, for None, those of no role."""
    return {key: value for key, value in settings.items() if _role_in(key) == role}


def _role_in(key: str) -> str | None:
    return next((step for step in key.split(".") if step in LAYER_KEYS), None)


def _users_presets(algorithm: Any, base: Path, problem: str) -> Iterator[Any]:
    """The content of each file and each plugin's preset from which an algorithm starts."""
    if isinstance(algorithm, Mapping):
        yield from _users_presets(algorithm.get("preset"), base, problem)
        for saved in algorithm.get("algorithms", {}).values():
            yield from _users_presets(saved, base, problem)
    elif names_file(algorithm):
        config = read_config(InputFile.open(base / Path(algorithm).expanduser()))
        yield config.document
        yield from _users_presets(config.document, config.base, problem)
    elif isinstance(algorithm, str):
        entry = registry.find("preset", algorithm, problem)
        if registry.version(entry) != METAHEUR:
            preset = registry.load(entry)
            yield preset
            yield from _users_presets(preset, base, problem)


def _by_dotted_key(node: Any, prefix: str = "") -> dict[str, Any]:
    """Nested data as one mapping. The items of a list that holds mappings, such as parts, go by their positions."""
    if isinstance(node, list) and any(isinstance(item, Mapping | list) for item in node):
        node = dict(enumerate(node))
    if not isinstance(node, Mapping):
        return {prefix.removesuffix("."): node}
    flat: dict[str, Any] = {}
    for key, item in node.items():
        flat |= _by_dotted_key(item, f"{prefix}{key}.")
    return flat
