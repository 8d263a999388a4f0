"""The cautions of a comparison: sentences that say what limits its verdict."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import compress

import numpy as np

from metaheur.analysis.budget_cautions import on_budgets
from metaheur.analysis.classical import leads_in_mean
from metaheur.analysis.runs import Runs
from metaheur.analysis.significance import ALPHA
from metaheur.analysis.statistics import Tests
from metaheur.analysis.tolerance import Tolerance
from metaheur.common.text import listed
from metaheur.core.result import kept_its_start

_USUAL_ZERO = 1e-8  # the CEC and BBOB suites count a smaller error as none
_MOST_NAMED = 4


def cautions(runs: Runs, tests: Tests) -> list[str]:
    """Say all that a reader should know before trusting the verdict."""
    return [
        *_on_sample_size(runs, tests),
        *_on_ties(runs, tests),
        *_on_spelling(runs.algorithms),
        *_on_spelling(runs.instances),
        *_on_infeasible_runs(runs),
        *_on_kept_starts(runs),
        *_on_missing_runs(runs),
        *_on_single_values(runs),
        *_on_references(runs),
        *_on_values_near_zero(runs),
        *_on_rounded_means(runs, tests),
        *on_budgets(runs),
    ]


def _on_sample_size(runs: Runs, tests: Tests) -> Iterator[str]:
    if not tests.pairs:
        return
    if len(runs.instances) == 1:
        yield "This is one instance, and says nothing of others."
        unit = "seeds"
        needed = _least_significant_size(_least_mann_whitney_p, len(tests.pairs))
    else:
        unit = "instances"
        needed = _least_significant_size(_least_signed_rank_p, len(tests.pairs))

    largest = max(pair.units for pair in tests.pairs)
    has_winner = any(pair.winner for pair in tests.pairs)
    if largest < needed and not has_winner:
        yield f"Too few {unit}: with {largest}, not even a clean sweep is significant. That takes at least {needed}."


def _least_significant_size(least_p: Callable[[int], float], pair_count: int) -> int:
    """The smallest sample in which winning every time is significant after Holm's correction."""
    size = 1
    while least_p(size) * pair_count >= ALPHA:
        size += 1
    return size


def _least_mann_whitney_p(seeds: int) -> float:
    return 2 / math.comb(2 * seeds, seeds)


def _least_signed_rank_p(instances: int) -> float:
    return 2 / 2**instances


def _on_ties(runs: Runs, tests: Tests) -> Iterator[str]:
    if len(runs.instances) > 1 and tests.ties:
        total = sum(pair.units for pair in tests.pairs)
        yield f"{tests.ties} of {total} pairings on an instance are ties. They are no evidence either way."


def _on_spelling(names: list[str]) -> Iterator[str]:
    first_spellings: dict[str, str] = {}
    for name in names:
        simplified = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        simplified = re.sub(r"(?<=\w)[-_ ]+(?=\w)", "-", simplified)
        first = first_spellings.setdefault(simplified, name)
        if first != name:
            yield f"{first} and {name} are spelt almost alike, and are taken as two."


def _on_infeasible_runs(runs: Runs) -> Iterator[str]:
    frame = runs.frame
    infeasible = np.isinf(frame.cost) & ~frame.failed
    for kind, is_of_kind in (("Infeasible", infeasible), ("Failed", frame.failed)):
        if is_of_kind.any():
            counts = is_of_kind.groupby(frame.algorithm, sort=False).agg(["sum", "size"])
            shares = [f"{algorithm} {count} of {total}" for algorithm, count, total in counts.itertuples() if count]
            yield f"{kind} runs rank last: {listed(shares)}."


def _on_kept_starts(runs: Runs) -> Iterator[str]:
    """Only runs from a journal have the traces that tell."""
    if not {"trace", "iterations", "stopped"}.issubset(runs.frame):
        return
    traced = runs.frame[runs.frame.trace.notna() & ~runs.frame.failed]
    shares = []
    for algorithm, own in traced.groupby("algorithm", sort=False):
        count = sum(kept_its_start(run.trace, run.iterations, run.stopped) for run in own.itertuples())
        if count:
            shares.append(f"{algorithm} {count} of {len(own)}")
    if shares:
        yield (
            f"Some runs never improved on their start: {listed(shares)}. Their results come from the initializer, "
            "with any repair and local search of its solutions."
        )


def _on_missing_runs(runs: Runs) -> Iterator[str]:
    missing = []
    for instance in runs.instances:
        for algorithm in runs.algorithms:
            if (algorithm, instance) not in runs.cells:
                missing.append(f"{algorithm} on {instance}")
    if missing:
        shared = sum(all((name, instance) in runs.cells for name in runs.algorithms) for instance in runs.instances)
        yield (
            f"Runs are missing for {listed(missing, _MOST_NAMED)}. Each pair is tested on the instances that both "
            f"have, and ranks use the {shared} that all have. Mean gaps cover different instances."
        )

    sizes = {len(costs) for cell, costs in runs.cells.items() if cell not in runs.published}
    if len(sizes) > 1:
        yield f"The numbers of runs are unequal: from {min(sizes)} to {max(sizes)} for an algorithm on an instance."


def _on_single_values(runs: Runs) -> Iterator[str]:
    published = dict.fromkeys(algorithm for algorithm, _ in runs.published)
    if published:
        yield (
            f"There are only means for {listed(published)}. They are compared with the others' means, "
            "to the digits that were printed."
        )

    repeated = {algorithm for (algorithm, _), costs in runs.cells.items() if len(costs) > 1}
    single = [algorithm for algorithm in runs.algorithms if algorithm not in repeated and algorithm not in published]
    if repeated and single:
        yield (
            f"There is one value on each instance for {listed(single)}, which is taken as one run. If it is a mean, "
            "give its table with --means. If it is the best of several runs, the comparison is unfair to the others."
        )


def _on_references(runs: Runs) -> Iterator[str]:
    references = runs.references
    if runs.reference_names and not references.given.any():
        yield (
            f"The reference matches no instance, so gaps are to the best found. It names "
            f"{listed(runs.reference_names, _MOST_NAMED)}, and the results name {listed(runs.instances, _MOST_NAMED)}."
        )
    elif references.given.any() and not references.given.all():
        lacking = listed(references.index[~references.given], _MOST_NAMED)
        yield f"There is no reference for {lacking}: gaps there are to the best found."

    best = runs.frame.groupby("instance", sort=False).cost.min()
    is_beaten = runs.tolerance.beats(best.to_numpy(), references.cost.to_numpy())
    if is_beaten.any():
        yield f"Some runs are better than the reference, on {listed(best.index[is_beaten], _MOST_NAMED)}."


def _on_values_near_zero(runs: Runs) -> Iterator[str]:
    references = runs.references
    if references.near_zero.any():
        names = listed(references.index[references.near_zero], _MOST_NAMED)
        yield f"Gaps are differences, not percentages, since the best objective is 0 or nearly so on {names}."

    tiny = runs.frame[runs.frame.cost.abs() < _USUAL_ZERO]
    distinct = tiny.groupby("instance", sort=False).cost.nunique()
    if runs.tolerance == Tolerance() and (distinct > 1).any():
        yield (
            f"Objectives within 1e-8 of 0 count as different, on {listed(distinct.index[distinct > 1], _MOST_NAMED)}. "
            "If that is only rounding, compare with --tolerance 1e-8."
        )


def _on_rounded_means(runs: Runs, tests: Tests) -> Iterator[str]:
    differs_by_rounding = np.zeros(len(runs.instances), bool)
    for (a, b), leads in tests.classical_leads.items():
        differs_by_rounding |= (np.abs(leads) > 0) & (leads_in_mean(runs, a, b) == 0)
    if differs_by_rounding.any():
        names = listed(compress(runs.instances, differs_by_rounding), _MOST_NAMED)
        yield (
            f"Some means differ only by rounding, on {names}. The mean ranks and the classical test count that as a "
            "difference, as papers do, unless you give a --tolerance."
        )
