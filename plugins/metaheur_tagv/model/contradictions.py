"""Refuses rules that no layout can keep to, and names the machines that they contradict each other on."""

from collections import defaultdict

import numpy as np

from metaheur import InputError, Ints
from metaheur_plant_tables.flows import some
from metaheur_tagv.model.arrays import Model
from metaheur_tagv.model.inseparable import sites_by_rule
from metaheur_tagv.model.machine_rules import Lists
from metaheur_tagv.model.scoring import SMALLEST_LOOP

_MOST_STEPS = 20_000
"""Sharing out the sites is as hard as colouring a graph. What takes longer than this is left to the search."""
_MOST_SITES = 200
_BY_THE_FLOOR = ", or stand so that their zones would touch"


def refuse_contradictions(model: Model, apart: Lists, names: list[str]) -> None:
    """Raise an InputError if `together`, `apart`, `max_machines` and the number of loops cannot all hold."""
    if not model.has_machine_rules:
        return
    _check_room(model, len(names))
    for machines in apart:
        if len(machines) > model.rules.loops:
            listed = some([names[machine] for machine in machines])
            raise InputError(f"apart: {listed} need {len(machines)} loops, and there are {model.rules.loops}")
    _check_sites(model, names)
    _check_sharing_out(model, names)


def _check_room(model: Model, machines: int) -> None:
    loops = model.rules.loops
    cap = model.rules.max_machines
    if loops * cap < machines:
        needed = -(-machines // cap)
        raise InputError(
            f"max_machines: {loops} loops of at most {cap} machines hold {loops * cap} of the plant's {machines}. "
            f"It needs at least {needed} loops"
        )


def _check_sites(model: Model, names: list[str]) -> None:
    site_of = model.site_of
    by_rule = sites_by_rule(len(names), model.pairs.together)
    for first, second in model.pairs.apart:
        if site_of[first] == site_of[second]:
            reason = _why_inseparable(site_of == site_of[first], by_rule, names)
            raise InputError(f"apart: {names[first]!r} and {names[second]!r} cannot be in different loops. {reason}")

    sizes = np.bincount(site_of)
    if sizes.max() > model.rules.max_machines:
        reason = _why_inseparable(site_of == sizes.argmax(), by_rule, names)
        raise InputError(f"max_machines: {model.rules.max_machines} is too few for a loop of {sizes.max()}. {reason}")

    most_loops = np.count_nonzero(sizes >= SMALLEST_LOOP) + np.count_nonzero(sizes == 1) // SMALLEST_LOOP
    if most_loops < model.rules.loops:
        reason = _why_inseparable(site_of == sizes.argmax(), by_rule, names)
        raise InputError(f"together: the machines can fill {most_loops} of the {model.rules.loops} loops. {reason}")


def _why_inseparable(is_member: Ints, by_rule: Ints, names: list[str]) -> str:
    listed = some([names[machine] for machine in np.flatnonzero(is_member)])
    if np.ptp(by_rule[is_member]) == 0:
        return f"By `together`, {listed} share a loop"
    return f"{listed} share a loop, as they are `together`{_BY_THE_FLOOR}. problem.separate_zones=false allows that"


def _check_sharing_out(model: Model, names: list[str]) -> None:
    """Look for any way to put the sites that the rules name into loops. The other machines fit in anywhere."""
    sizes = np.bincount(model.site_of).tolist()
    rivals = defaultdict(set)
    for first, second in model.site_of[model.pairs.apart].tolist():
        rivals[first].add(second)
        rivals[second].add(first)

    is_capped = model.rules.max_machines < len(names)
    sites = [site for site, size in enumerate(sizes) if site in rivals or (is_capped and size > 1)]
    sites.sort(key=lambda site: (-len(rivals[site]), -sizes[site]))
    sharing = _Sharing(sites[:_MOST_SITES], sizes, rivals, model.rules.loops, model.rules.max_machines)
    if sharing.may_succeed():
        return

    in_conflict = np.isin(model.site_of, sites[: sharing.deepest + 1])
    listed = some([names[machine] for machine in np.flatnonzero(in_conflict)])
    loops = f"{model.rules.loops} loops"
    if is_capped:
        loops += f" of at most {model.rules.max_machines} machines"
    raise InputError(f"the rules contradict each other: no {loops} keep to `together` and `apart` for {listed}")


class _Sharing:
    """A search by backtracking for a loop for each site."""

    def __init__(self, sites: list[int], sizes: list[int], rivals: dict[int, set[int]], loops: int, cap: int) -> None:
        self.deepest = 0
        """The index of the last site that the search came to."""
        self._sites = sites
        self._sizes = sizes
        self._rivals = rivals
        self._members: list[set[int]] = [set() for _ in range(loops)]
        self._room = [cap] * loops
        self._steps = 0

    def may_succeed(self, index: int = 0) -> bool:
        """Whether the sites from this index on can be placed, or else the search has given up."""
        self._steps += 1
        if index == len(self._sites) or self._steps > _MOST_STEPS:
            return True
        self.deepest = max(self.deepest, index)

        site = self._sites[index]
        size = self._sizes[site]
        for loop, members in enumerate(self._members):
            if size > self._room[loop] or members & self._rivals[site]:
                continue
            members.add(site)
            self._room[loop] -= size
            if self.may_succeed(index + 1):
                return True
            members.remove(site)
            self._room[loop] += size
            if not members:  # the loops after an empty one are empty too, and would fare no better
                break
        return False
