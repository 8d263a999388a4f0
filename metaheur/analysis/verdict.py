"""The verdict of a comparison, in plain sentences that claim no more than the tests show."""

from collections import Counter

import numpy as np
import pandas as pd

from metaheur.analysis.runs import Runs
from metaheur.analysis.second_opinions import classical_opinion, dissent, results_of
from metaheur.analysis.significance import ALPHA
from metaheur.analysis.statistics import Tests
from metaheur.common.text import listed


def verdict(runs: Runs, tests: Tests) -> list[str]:
    """Say which algorithm is better than which, and by what test."""
    where = _where(runs, tests)
    reason = _why_nothing_is_tested(runs, where)
    if reason:
        return [reason]
    return [*_findings(runs, tests, where), *dissent(runs, tests), _method(runs, tests), *classical_opinion(tests)]


def _where(runs: Runs, tests: Tests) -> str:
    count = len(runs.instances)
    if count == 1:
        return f"on {runs.instances[0]}"
    shared = {pair.units for pair in tests.pairs} or {count}
    if shared == {count}:
        return f"on these {count} instances"
    if len(shared) == 1:
        return f"on the {shared.pop()} of these {count} instances that they share"
    return f"on the {min(shared)} to {max(shared)} instances that each pair shares"


def _why_nothing_is_tested(runs: Runs, where: str) -> str | None:
    frame = runs.frame
    if len(runs.algorithms) == 1:
        return f"Only {runs.algorithms[0]} was run {where}, so there is nothing to compare."
    if not np.isfinite(frame.cost).any():
        return f"No run found a feasible solution {where}, so there is no winner."
    if _tie_on_every_instance(runs) or _tie_on_every_seed(runs):
        result = "result" if runs.published else "run"
        return f"No difference: {listed(runs.algorithms)} tie on every {result} {where}."

    all_failed = frame.failed.groupby(frame.algorithm, sort=False).all()
    failing = all_failed.index[all_failed]
    if len(failing) == len(runs.algorithms) - 1:
        return f"Every run of {listed(failing)} failed, so this says nothing of how good it would be."
    return None


def _tie_on_every_instance(runs: Runs) -> bool:
    costs = runs.frame.groupby("instance").cost
    return bool((costs.size() > 1).any()) and _all_tie(runs, costs.min(), costs.max())


def _tie_on_every_seed(runs: Runs) -> bool:
    seeds = runs.frame.groupby(["instance", "seed"], dropna=False)
    all_ran = (seeds.algorithm.nunique() == len(runs.algorithms)).all()
    return bool(all_ran) and _all_tie(runs, seeds.cost.min(), seeds.cost.max())


def _all_tie(runs: Runs, lowest: pd.Series, highest: pd.Series) -> bool:
    return not runs.tolerance.beats(lowest.to_numpy(), highest.to_numpy()).any()


def _findings(runs: Runs, tests: Tests, where: str) -> list[str]:
    wins = Counter(winner for winner, _ in results_of(tests.pairs))
    best_first = sorted(runs.algorithms, key=lambda algorithm: -wins[algorithm])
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
    losers_to: dict[str, list[str]] = {algorithm: [] for algorithm in algorithms}
    for winner, loser in results_of(tests.pairs):
        losers_to[winner].append(loser)
    return {winner: losers for winner, losers in losers_to.items() if losers}


def _method(runs: Runs, tests: Tests) -> str:
    if len(runs.instances) > 1:
        method = "By a signed-rank test of how often runs win on each instance"
    else:
        method = "By the Mann-Whitney test over seeds"

    if len(tests.pairs) > 1:
        method += ", with Holm's correction"
    else:
        method += f" (p = {tests.pairs[0].p:.2g})"

    better = "Higher" if runs.maximize else "Lower"
    sentences = f"{method}, at the {ALPHA:.0%} level. {better} objectives are better."
    tolerance = runs.tolerance.in_words()
    if tolerance:
        sentences += f" Differences of up to {tolerance} are ties."
    return sentences
