"""What the classical analysis, the ranks and the gaps say beside the verdict."""

import math
from collections.abc import Iterable, Iterator

from metaheur.analysis.classical import ClassicalPair
from metaheur.analysis.runs import Runs
from metaheur.analysis.significance import ALPHA
from metaheur.analysis.statistics import Pair, Tests
from metaheur.common.text import listed

_MOST_PAIRS_NAMED = 4

Result = tuple[str, str]
"""A winner and its loser."""


def results_of(pairs: Iterable[Pair | ClassicalPair]) -> list[Result]:
    """Return the winner and the loser of each pair that differs significantly."""
    results = []
    for pair in pairs:
        if pair.winner == pair.a:
            results.append((pair.a, pair.b))
        elif pair.winner == pair.b:
            results.append((pair.b, pair.a))
    return results


def dissent(runs: Runs, tests: Tests) -> Iterator[str]:
    """Say where another measure favours the verdict's loser."""
    reversed_results = [(loser, winner) for winner, loser in results_of(tests.pairs)]
    classical = set(results_of(tests.classical))
    mean_gaps = {algorithm: gaps.mean() for algorithm, gaps in runs.gaps.items() if len(gaps)}
    by_measure = {
        "the classical test": [result for result in reversed_results if result in classical],
        "the mean rank": _borne_out(reversed_results, tests.mean_ranks),
        "the mean gap": _borne_out(reversed_results, mean_gaps),
    }

    measures_by_results: dict[tuple[Result, ...], list[str]] = {}
    for measure, results in by_measure.items():
        if results:
            measures_by_results.setdefault(tuple(results), []).append(measure)
    for shared, measures in measures_by_results.items():
        verb = "points" if len(measures) == 1 else "point"
        yield f"But {listed(measures)} {verb} the other way, with {_ahead_of(shared)}."
    if measures_by_results:
        yield "The verdict counts how often a run wins. Means also count by how much, so a few runs can turn them."


def classical_opinion(tests: Tests) -> Iterator[str]:
    """Say what the classical analysis finds, and how that differs from the verdict."""
    if not tests.classical:
        return
    ours = results_of(tests.pairs)
    theirs = results_of(tests.classical)
    if len(tests.classical) == 1:
        name = f"The classical Wilcoxon test on the instances' means (p = {tests.classical[0].p:.2g})"
    elif tests.friedman_p is None:
        name = "The classical Wilcoxon-Holm test on the instances' means"
    else:
        name = f"The classical analysis of the instances' means (Friedman's p = {tests.friedman_p:.2g}, Wilcoxon-Holm)"

    if not ours and not theirs and tests.friedman_p is not None and tests.friedman_p < ALPHA:
        yield f"{name} finds that they are not all equal, but separates no pair either."
        return
    if set(ours) == set(theirs):
        yield f"{name} agrees."
        return
    if len(tests.classical) == 1:
        finding = f"puts {_ahead_of(theirs)}" if theirs else "finds no significant difference"
        yield f"{name} {finding}."
        return
    yield f"{name} separates {len(theirs)} of the {len(tests.pairs)} pairs, and the verdict {len(ours)}."
    theirs_alone = sorted(set(theirs) - set(ours))
    if theirs_alone:
        yield f"Only the classical analysis puts {_ahead_of(theirs_alone)}."


def _borne_out(results: list[Result], figures: dict[str, float]) -> list[Result]:
    """The results whose winner has the lower figure."""
    borne_out = []
    for winner, loser in results:
        first = figures.get(winner, math.nan)
        second = figures.get(loser, math.nan)
        if first < second and not math.isclose(first, second):
            borne_out.append((winner, loser))
    return borne_out


def _ahead_of(results: Iterable[Result]) -> str:
    return listed((f"{winner} ahead of {loser}" for winner, loser in results), most=_MOST_PAIRS_NAMED)
