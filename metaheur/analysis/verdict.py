"""A comparison in plain sentences, which claim no more than the tests show."""

import math
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np

from metaheur.analysis.runs import Runs
from metaheur.analysis.statistics import ALPHA, Tests
from metaheur.core.budget import TOLERATED_OVERRUN

_UNEQUAL = 1.5


def listed(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def verdict(runs: Runs, tests: Tests) -> list[str]:
    where = f"on these {len(runs.instances)} instances" if len(runs.instances) > 1 else f"on {runs.instances[0]}"
    if len(runs.algorithms) == 1:
        return [f"Only {runs.algorithms[0]} was run {where}, so there is nothing to compare."]
    if not np.isfinite(runs.frame.cost).any():
        return [f"No run found a feasible solution {where}, so there is no winner."]
    if (runs.frame.groupby("instance").cost.nunique() == 1).all() or _tie_on_every_seed(runs):
        return [f"No difference: {listed(runs.algorithms)} tie on every run {where}."]
    ended = (~runs.frame.failed).groupby(runs.frame.algorithm, sort=False).sum()
    if len(ended[ended > 0]) == 1:
        return [f"Every run of {listed(ended.index[ended == 0])} failed, so this says nothing of how good it would be."]
    beaten = {
        name: [pair.b if pair.a == name else pair.a for pair in tests.pairs if pair.winner == name]
        for name in tests.mean_ranks or runs.algorithms
    }
    wins = [f"{name} is better than {listed(losers)}." for name, losers in beaten.items() if losers]
    if best := next((name for name, losers in beaten.items() if len(losers) == len(runs.algorithms) - 1), None):
        sentences = [f"{best} is better than {listed(beaten[best])} {where}."]
        sentences += [win for win in wins if win != f"{best} is better than {listed(beaten[best])}."]
    elif wins:
        unbeaten = [name for name in beaten if not any(name in losers for losers in beaten.values())]
        sentences = [
            f"There is no single winner {where}." + (f" Not beaten: {listed(unbeaten)}." if unbeaten else ""),
            *wins,
        ]
    else:
        sentences = [f"No significant difference was found {where}.", "That does not show that they are equally good."]
    if wins and any(pair.winner is None for pair in tests.pairs):
        sentences.append("The other pairs do not differ significantly.")
    return [*sentences, _method(runs, tests)]


def _tie_on_every_seed(runs: Runs) -> bool:
    by_seed = runs.frame.groupby(["instance", "seed"]).cost
    return bool((by_seed.nunique() == 1).all() and (by_seed.size() == len(runs.algorithms)).all())


def _method(runs: Runs, tests: Tests) -> str:
    friedman = "" if tests.friedman_p is None else f"Friedman's test (p = {tests.friedman_p:.2g}), then "
    test = (
        "Wilcoxon's signed-rank test over instances" if len(runs.instances) > 1 else "the Mann-Whitney test over seeds"
    )
    correction = " with Holm's correction" if len(tests.pairs) > 1 else f" (p = {tests.pairs[0].p:.2g})"
    direction = f"{'Higher' if runs.maximize else 'Lower'} objectives are better."
    return f"By {friedman}{test}{correction}, at the {ALPHA:.0%} level. {direction}"


def cautions(runs: Runs, tests: Tests) -> list[str]:
    return [*_on_power(runs, tests), *_on_runs(runs), *_on_budgets(runs), *_on_overruns(runs)]


def _on_power(runs: Runs, tests: Tests) -> Iterator[str]:
    if not tests.pairs:
        return
    if len(runs.instances) == 1:
        yield "This is one instance, and says nothing of others."
        unit, needed = "seeds", next(n for n in count(1) if 2 / math.comb(2 * n, n) * len(tests.pairs) < ALPHA)
    else:
        unit, needed = "instances", next(n for n in count(1) if 2 / 2**n * len(tests.pairs) < ALPHA)
    if (most := max(pair.units for pair in tests.pairs)) < needed and not any(pair.winner for pair in tests.pairs):
        yield f"Too few {unit}: with {most}, not even a clean sweep is significant. That takes at least {needed}."
    ties = sum((runs.scores[pair.a] == runs.scores[pair.b]).sum() for pair in tests.pairs)
    if ties and len(runs.instances) > 1:
        total = sum(pair.units for pair in tests.pairs)
        yield f"{ties} of {total} pairings on an instance are ties. They are no evidence either way."


def _on_runs(runs: Runs) -> Iterator[str]:
    frame = runs.frame
    for names in (runs.algorithms, runs.instances):
        spelt: dict[str, str] = {}
        for name in names:
            if (other := spelt.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)) != name:
                yield f"{other} and {name} are spelt almost alike, and are taken as two."
    for kind, chosen in (("Infeasible", np.isinf(frame.cost) & ~frame.failed), ("Failed", frame.failed)):
        if chosen.any():
            counts = chosen.groupby(frame.algorithm, sort=False).agg(["sum", "size"])
            shares = (f"{name} {bad} of {size}" for name, bad, size in counts.itertuples() if bad)
            yield f"{kind} runs rank last: {listed(shares)}."
    if missing := [f"{a} on {i}" for i in runs.instances for a in runs.algorithms if (a, i) not in runs.cells]:
        yield (
            f"Runs are missing for {listed(missing, 4)}. Each pair is tested on the instances that both have, "
            f"and ranks use the {len(runs.scores.dropna())} that all have."
        )
    if len(sizes := sorted({len(cell) for cell in runs.cells.values()})) > 1:
        yield f"The numbers of runs are unequal: from {sizes[0]} to {sizes[-1]} for an algorithm on an instance."
    if runs.references.given.any() and not runs.references.given.all():
        lacking = listed(runs.references.index[~runs.references.given], 4)
        yield f"There is no reference for {lacking}: gaps there are to the best found."


def _on_budgets(runs: Runs) -> Iterator[str]:
    frame = runs.frame
    if (frame.groupby("instance").budget.nunique() > 1).any():
        budgets = frame.groupby("algorithm", sort=False).budget.first()
        given = listed(f"{name} has {budget}" for name, budget in budgets.items())
        yield f"The budgets are unequal, so this compares algorithms together with their budgets: {given}."
    elif not frame.budget.str.contains("seconds|evaluations").all():
        efforts = frame.groupby("algorithm")[["seconds", "evaluations"]].median().dropna(axis=1)
        ratios = (efforts.max() / efforts.min()).dropna()
        if len(ratios) and (ratios > _UNEQUAL).all():
            spent = listed(f"{ratio:.3g} times the {name}" for name, ratio in ratios.items())
            yield f"The budgets may be unequal: one algorithm spent {spent} of another."


def _on_overruns(runs: Runs) -> Iterator[str]:
    limits = runs.frame.budget.str.extract(r"evaluations=(\d+)", expand=False).astype(float)
    spent = (runs.frame.evaluations / limits).groupby(runs.frame.algorithm, sort=False).max()
    for name, share in spent[spent > TOLERATED_OVERRUN].items():
        yield f"{name} made up to {share:.3g} times the evaluations of its budget, which gives it an unfair advantage."
