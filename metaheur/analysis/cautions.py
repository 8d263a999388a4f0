"""The cautions of a comparison: sentences that say what limits its verdict."""

import math
import unicodedata
from collections.abc import Callable, Iterator

import numpy as np

from metaheur.analysis.runs import Runs
from metaheur.analysis.statistics import ALPHA, Tests
from metaheur.analysis.verdict import listed
from metaheur.core.budget import TOLERATED_OVERRUN

_UNEQUAL_EFFORT_RATIO = 1.5


def cautions(runs: Runs, tests: Tests) -> list[str]:
    """Say all that a reader should know before trusting the verdict."""
    return [
        *_on_sample_size(runs, tests),
        *_on_ties(runs, tests),
        *_on_spelling(runs.algorithms),
        *_on_spelling(runs.instances),
        *_on_infeasible_runs(runs),
        *_on_missing_runs(runs),
        *_on_missing_references(runs),
        *_on_budgets(runs),
        *_on_overruns(runs),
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
    if len(runs.instances) == 1:
        return
    scores = runs.scores
    ties = sum((scores[pair.a] == scores[pair.b]).sum() for pair in tests.pairs)
    if ties:
        total = sum(pair.units for pair in tests.pairs)
        yield f"{ties} of {total} pairings on an instance are ties. They are no evidence either way."


def _on_spelling(names: list[str]) -> Iterator[str]:
    first_spellings: dict[str, str] = {}
    for name in names:
        simplified = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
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


def _on_missing_runs(runs: Runs) -> Iterator[str]:
    missing = []
    for instance in runs.instances:
        for algorithm in runs.algorithms:
            if (algorithm, instance) not in runs.cells:
                missing.append(f"{algorithm} on {instance}")
    if missing:
        yield (
            f"Runs are missing for {listed(missing, most=4)}. Each pair is tested on the instances that both have, "
            f"and ranks use the {len(runs.scores.dropna())} that all have."
        )

    sizes = {len(costs) for costs in runs.cells.values()}
    if len(sizes) > 1:
        yield f"The numbers of runs are unequal: from {min(sizes)} to {max(sizes)} for an algorithm on an instance."


def _on_missing_references(runs: Runs) -> Iterator[str]:
    given = runs.references.given
    if given.any() and not given.all():
        lacking = listed(runs.references.index[~given], most=4)
        yield f"There is no reference for {lacking}: gaps there are to the best found."


def _on_budgets(runs: Runs) -> Iterator[str]:
    frame = runs.frame
    distinct_budgets = frame.groupby("instance").budget.nunique()
    if (distinct_budgets > 1).any():
        budgets = frame.groupby("algorithm", sort=False).budget.first()
        given = listed(f"{algorithm} has {budget}" for algorithm, budget in budgets.items())
        yield f"The budgets are unequal, so this compares algorithms together with their budgets: {given}."
        return

    # Equal seconds or evaluations are fair. With any other budget, look at what the algorithms spent.
    if frame.budget.str.contains("seconds|evaluations").all():
        return
    efforts = frame.groupby("algorithm")[["seconds", "evaluations"]].median().dropna(axis=1)
    ratios = (efforts.max() / efforts.min()).dropna()
    if len(ratios) and (ratios > _UNEQUAL_EFFORT_RATIO).all():
        spent = listed(f"{ratio:.3g} times the {effort}" for effort, ratio in ratios.items())
        yield f"The budgets may be unequal: one algorithm spent {spent} of another."


def _on_overruns(runs: Runs) -> Iterator[str]:
    frame = runs.frame
    limits = frame.budget.str.extract(r"evaluations=(\d+)", expand=False).astype(float)
    largest_shares = (frame.evaluations / limits).groupby(frame.algorithm, sort=False).max()
    for algorithm, share in largest_shares.items():
        if share > TOLERATED_OVERRUN:
            yield (
                f"{algorithm} made up to {share:.3g} times the evaluations of its budget, "
                "which gives it an unfair advantage."
            )
