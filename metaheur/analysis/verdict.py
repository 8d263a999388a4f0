"""The verdict of a comparison, in plain sentences that claim no more than the tests show."""

from collections.abc import Iterable

import numpy as np

from metaheur.analysis.runs import Runs
from metaheur.analysis.statistics import ALPHA, Tests


def listed(names: Iterable[str], most: int = 12) -> str:
    """Join names as a sentence does: "a, b and c". Those past `most` are only counted."""
    names = list(names)
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most} more"]
    *others, last = names
    if not others:
        return last
    return f"{', '.join(others)} and {last}"


def verdict(runs: Runs, tests: Tests) -> list[str]:
    """Say which algorithm is better than which, and by what test."""
    where = f"on these {len(runs.instances)} instances" if len(runs.instances) > 1 else f"on {runs.instances[0]}"
    reason = _why_nothing_is_tested(runs, where)
    if reason:
        return [reason]
    return [*_findings(runs, tests, where), _method(runs, tests)]


def _why_nothing_is_tested(runs: Runs, where: str) -> str | None:
    frame = runs.frame
    if len(runs.algorithms) == 1:
        return f"Only {runs.algorithms[0]} was run {where}, so there is nothing to compare."
    if not np.isfinite(frame.cost).any():
        return f"No run found a feasible solution {where}, so there is no winner."
    if _tie_on_every_instance(runs) or _tie_on_every_seed(runs):
        return f"No difference: {listed(runs.algorithms)} tie on every run {where}."

    all_failed = frame.failed.groupby(frame.algorithm, sort=False).all()
    failing = all_failed.index[all_failed]
    if len(failing) == len(runs.algorithms) - 1:
        return f"Every run of {listed(failing)} failed, so this says nothing of how good it would be."
    return None


def _tie_on_every_instance(runs: Runs) -> bool:
    distinct_costs = runs.frame.groupby("instance").cost.nunique()
    return bool((distinct_costs == 1).all())


def _tie_on_every_seed(runs: Runs) -> bool:
    costs = runs.frame.groupby(["instance", "seed"]).cost
    all_ran = (costs.size() == len(runs.algorithms)).all()
    all_equal = (costs.nunique() == 1).all()
    return bool(all_ran and all_equal)


def _findings(runs: Runs, tests: Tests, where: str) -> list[str]:
    best_first = list(tests.mean_ranks or runs.algorithms)
    losers_to = _losers_by_winner(best_first, tests)
    if not losers_to:
        return [f"No significant difference was found {where}.", "That does not show that they are equally good."]

    rivals = len(runs.algorithms) - 1
    best = next((winner for winner, losers in losers_to.items() if len(losers) == rivals), None)
    if best:
        headline = f"{best} is better than {listed(losers_to[best])} {where}."
    else:
        headline = f"There is no single winner {where}."
        beaten = set().union(*losers_to.values())
        unbeaten = [algorithm for algorithm in best_first if algorithm not in beaten]
        if unbeaten:
            headline += f" Not beaten: {listed(unbeaten)}."

    sentences = [headline]
    for winner, losers in losers_to.items():
        if winner != best:
            sentences.append(f"{winner} is better than {listed(losers)}.")
    if any(pair.winner is None for pair in tests.pairs):
        sentences.append("The other pairs do not differ significantly.")
    return sentences


def _losers_by_winner(algorithms: list[str], tests: Tests) -> dict[str, list[str]]:
    """The algorithms that beat any other significantly, each with those that it beats."""
    losers_to = {}
    for algorithm in algorithms:
        won = [pair for pair in tests.pairs if pair.winner == algorithm]
        if won:
            losers_to[algorithm] = [pair.b if pair.a == algorithm else pair.a for pair in won]
    return losers_to


def _method(runs: Runs, tests: Tests) -> str:
    method = "By "
    if tests.friedman_p is not None:
        method += f"Friedman's test (p = {tests.friedman_p:.2g}), then "

    if len(runs.instances) > 1:
        method += "Wilcoxon's signed-rank test over instances"
    else:
        method += "the Mann-Whitney test over seeds"

    if len(tests.pairs) > 1:
        method += " with Holm's correction"
    else:
        method += f" (p = {tests.pairs[0].p:.2g})"

    better = "Higher" if runs.maximize else "Lower"
    return f"{method}, at the {ALPHA:.0%} level. {better} objectives are better."
