"""Putting the results of several sources into one table."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations

import pandas as pd

from metaheur.analysis.reading.source import Source
from metaheur.analysis.reading.table import NAME_SEPARATOR
from metaheur.analysis.reading.wording import some
from metaheur.common.errors import InputError

_FILE_ENDING = re.compile(r"(?<=.)\.[a-z]{2,5}(\.gz)?$")
_NUMBER = re.compile(r"f?(\d{1,15}(\.\d+)?)")


def join(sources: list[Source]) -> Source:
    """One source with the runs, the references and the cautions of all."""
    if len(sources) == 1:
        return sources[0]
    sources = _with_distinct_names(sources)
    cautions = [f"In {source.name}: {caution}" for source in sources for caution in source.cautions]
    cautions += _name_lone_instances(sources)
    cautions += _match_instances(sources)
    cautions += _check_connected(sources)
    cautions += _label_overlapping_algorithms(sources)

    reference: dict[str, float] = {}
    disputed = []
    for source in sources:
        for instance, value in source.reference.items():
            if reference.setdefault(instance, value) != value:
                disputed.append(instance)
    if disputed:
        cautions.append(f"The sources disagree on the best known value of {some(disputed)}. The first one's is kept.")

    frame = pd.concat([source.frame for source in sources], ignore_index=True)
    if "trace" in frame:
        frame["trace"] = pd.Series([trace if isinstance(trace, list) else None for trace in frame.trace], dtype=object)
    return Source(
        name="+".join(source.name for source in sources),
        frame=frame,
        cautions=cautions,
        reference=reference,
        maximize=_direction(sources),
        doubt_on_direction=next(filter(None, (source.doubt_on_direction for source in sources)), ""),
    )


def match_reference(reference: Mapping[str, float], instances: Iterable[str]) -> dict[str, float]:
    """The reference, with its values also under the instances' own spellings."""
    values: dict[str, set[float]] = {}
    for name, value in reference.items():
        values.setdefault(_plain_name(str(name)), set()).add(value)
    matched = dict(reference)
    for key, instance in _by_plain_name(instances).items():
        if instance not in matched and len(values.get(key, ())) == 1:
            (matched[instance],) = values[key]
    return matched


def _direction(sources: list[Source]) -> bool | None:
    names = {source.maximize: source.name for source in sources if source.maximize is not None}
    if len(names) > 1:
        raise InputError(f"{names[True]} is maximised and {names[False]} is minimised, so they cannot be compared")
    return next(iter(names), None)


def _with_distinct_names(sources: list[Source]) -> list[Source]:
    counts = Counter(source.name for source in sources)
    copies = []
    for number, source in enumerate(sources, 1):
        name = source.name if counts[source.name] == 1 else f"{source.name} {number}"
        copies.append(replace(source, name=name))
    return copies


def _name_lone_instances(sources: list[Source]) -> list[str]:
    """Tables that name no instance are of the same one if they have different algorithms. Else each is its own."""
    lone = [source for source in sources if "instance" in source.lacks]
    if not lone:
        return []
    names = some(source.name for source in lone)
    counts = Counter(algorithm for source in lone for algorithm in source.frame.algorithm.unique())
    if len(lone) == len(sources) and max(counts.values()) == 1:
        for source in lone:
            source.frame["instance"] = "instance"
        return [f"No instance is named in {names}, so all runs are taken to be on the same one."]
    return [f"No instance is named in {names}, so each file's name is taken for its instance."]


def _plain_name(name: str) -> str:
    """A name without its folder, its file ending and its case. F01 is function 1."""
    parts = []
    for part in name.casefold().split(NAME_SEPARATOR):
        stem = _FILE_ENDING.sub("", re.split(r"[/\\]", part)[-1])
        number = _NUMBER.fullmatch(stem)
        parts.append(repr(float(number[1])) if number else stem)
    return NAME_SEPARATOR.join(parts)


def _by_plain_name(names: Iterable[str]) -> dict[str, str]:
    """The names that no other one resembles, by their plain forms."""
    plain = {name: _plain_name(name) for name in names}
    counts = Counter(plain.values())
    return {key: name for name, key in plain.items() if counts[key] == 1}


def _match_instances(sources: list[Source]) -> list[str]:
    """Spell each instance as the first source does that has it."""
    known: dict[str, None] = {}
    matches = []
    for source in sources:
        earlier = _by_plain_name(known)
        own = _by_plain_name(source.frame.instance.unique())
        renamed = {name: earlier[key] for key, name in own.items() if key in earlier and name not in known}
        source.frame["instance"] = _renamed(source.frame.instance, renamed)
        source.reference = {renamed.get(name, name): value for name, value in source.reference.items()}
        known.update(dict.fromkeys(source.frame.instance.unique()))
        matches += [f"{name} is {first}" for name, first in renamed.items()]
    return [f"Instances are matched across spellings: {some(matches)}."] if matches else []


def _check_connected(sources: list[Source]) -> list[str]:
    """Each source must share an instance with the rest, or only add instances for algorithms that they have."""
    instances = set(sources[0].frame.instance)
    algorithms = set(sources[0].frame.algorithm)
    waiting = sources[1:]
    adding = []
    while waiting:
        sharing = [source for source in waiting if not instances.isdisjoint(source.frame.instance)]
        extending = [source for source in waiting if _extends(source, algorithms, sources)]
        if not sharing and not extending:
            raise _nothing_shared(sources[0], waiting[0])
        chosen = (sharing or extending)[0]
        if not sharing:
            adding.append(chosen.name)
        instances.update(chosen.frame.instance)
        algorithms.update(chosen.frame.algorithm)
        waiting = [source for source in waiting if source is not chosen]
    if adding:
        return [f"The instances of {some(adding)} are not those of {sources[0].name}, and are added to them."]
    return []


def _extends(source: Source, algorithms: set[str], sources: list[Source]) -> bool:
    names_instances_alike = len({"instance" in other.lacks for other in sources}) == 1
    own = set(source.frame.algorithm)
    return names_instances_alike and (own <= algorithms or algorithms <= own)


def _nothing_shared(*pair: Source) -> InputError:
    examples = []
    for source in pair:
        if "instance" in source.lacks:
            examples.append(f"{source.name} has no column of instances, so add one or name the file as its instance")
        else:
            examples.append(f"{source.name} has {some(source.frame.instance.unique(), 60)}")
    return InputError(f"the sources share no instance: {'; '.join(examples)}")


def _label_overlapping_algorithms(sources: list[Source]) -> list[str]:
    cells = [
        set(source.frame[["algorithm", "instance"]].drop_duplicates().itertuples(index=False)) for source in sources
    ]
    overlapping = {algorithm for first, second in combinations(cells, 2) for algorithm, _ in first & second}
    labels: list[str] = []
    for source in sources:
        algorithms = source.frame.algorithm
        renamed = {name: f"{name} ({source.name})" for name in algorithms.unique() if name in overlapping}
        source.frame["algorithm"] = _renamed(algorithms, renamed)
        labels += renamed.values()
    if labels:
        return [f"Algorithms of one name in several sources are kept apart: {some(labels)}."]
    return []


def _renamed(names: pd.Series, new_names: dict[str, str]) -> pd.Series:
    return names.map({name: new_names.get(name, name) for name in names.unique()})
