"""Cautions about budgets that were unequal or overrun."""

from collections.abc import Iterator

import pandas as pd

from metaheur.analysis.runs import Runs
from metaheur.common.text import listed
from metaheur.core.budget import TOLERATED_OVERRUN

_UNEQUAL_EFFORT_RATIO = 1.5
_TOLERATED_DELAY = 0.05  # seconds, by which a busy machine may hold up any run

_NUMBER = r"\d+\.?\d*(?:e[-+]?\d+)?"
_LIMIT_PATTERNS = {  # as results.csv has them, and as people type them
    "evaluations": rf"(?<=evaluations=){_NUMBER}|^{_NUMBER}(?= ?eval)",
    "seconds": rf"(?<=seconds=){_NUMBER}|^{_NUMBER}(?= ?(?:s|secs?|seconds?)$)",
}


def on_budgets(runs: Runs) -> Iterator[str]:
    """Say where the algorithms did not have, or did not keep to, the same budget."""
    frame = runs.frame.assign(budget=runs.frame.budget.fillna(""))
    yield from _on_unequal_budgets(frame)
    yield from _on_uncounted_evaluations(frame)
    yield from _on_overruns(frame, "evaluations", slack=0)
    yield from _on_overruns(frame, "seconds", slack=_TOLERATED_DELAY)


def _on_unequal_budgets(frame: pd.DataFrame) -> Iterator[str]:
    stated = frame[frame.budget != ""]
    if (stated.groupby("instance").budget.nunique() > 1).any():
        budgets = stated.groupby("algorithm", sort=False).budget.first()
        given = listed(f"{algorithm} has {budget}" for algorithm, budget in budgets.items())
        yield f"The budgets are unequal, so this compares algorithms together with their budgets: {given}."
        return
    unstated = frame.algorithm[~frame.algorithm.isin(stated.algorithm)].unique()
    if len(stated) and len(unstated):
        yield f"The budgets may be unequal: none is stated for {listed(unstated)}."

    # Equal seconds or evaluations are fair. With any other budget, look at what the algorithms spent.
    if frame.budget.str.contains("seconds|evaluations").all():
        return
    efforts = frame.groupby("algorithm")[["seconds", "evaluations"]].median().dropna(axis=1)
    ratios = (efforts.max() / efforts.min()).dropna()
    if len(ratios) and (ratios > _UNEQUAL_EFFORT_RATIO).all():
        spent = listed(f"{ratio:.3g} times the {effort}" for effort, ratio in ratios.items())
        yield f"The budgets may be unequal: one algorithm spent {spent} of another."


def _on_uncounted_evaluations(frame: pd.DataFrame) -> Iterator[str]:
    if "trace" not in frame or frame.evaluations.isna().all():
        return
    has_trace = frame.trace.map(lambda trace: isinstance(trace, list) and bool(trace))
    uncounted = frame[has_trace & frame.evaluations.isna()]
    unheld = uncounted.algorithm[~uncounted.budget.str.contains("seconds")].unique()
    if len(unheld):
        yield (
            f"The evaluations of {listed(unheld)} cannot be counted, and the budget has no seconds. "
            "So nothing shows that the efforts were equal."
        )


def _on_overruns(frame: pd.DataFrame, effort: str, slack: float) -> Iterator[str]:
    limits = frame.budget.str.lower().str.extract(f"({_LIMIT_PATTERNS[effort]})", expand=False).astype(float)
    spent = frame[effort].astype(float)
    is_overrun = spent > TOLERATED_OVERRUN * limits + slack
    shares = (spent / limits)[is_overrun]
    for algorithm, own in shares.groupby(frame.algorithm, sort=False):
        total = (frame.algorithm == algorithm).sum()
        yield (
            f"{algorithm} overran its budget in {len(own)} of {total} runs, with up to {own.max():.3g} times the "
            f"{effort}. That gives it an unfair advantage."
        )
