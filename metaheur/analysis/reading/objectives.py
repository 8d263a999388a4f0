"""Turning a column of objectives into runs, as both long and wide tables need it."""

import pandas as pd

from metaheur.analysis.reading.cells import BLANK, INFINITE, NOT_REPORTED, figures, numbers, roundings
from metaheur.analysis.reading.table import Table
from metaheur.analysis.reading.wording import some

_SAME_SCALE = 10


def read_objectives(table: Table, column: int, sd_column: int | None, are_means: bool) -> pd.DataFrame:
    """The results in a column. `blank` and `unreported` say how a cell lacks a number."""
    read = figures(table, column)
    has_value = read.value.notna()
    words = table.cells[column].where(~has_value, "0").str.casefold()
    is_mean = has_value & (read.sd.notna() | are_means | table.holds_means)
    sd = read.sd
    if sd_column is not None and is_mean.any():
        sd = sd.fillna(numbers(table, sd_column))
    return pd.DataFrame(
        {
            "objective": read.value,
            "feasible": has_value,
            "failed": ~has_value & ~words.isin(INFINITE),
            "is_mean": is_mean,
            "sd": sd,
            "cell": table.cells[column],
            "blank": words.isin(BLANK),
            "unreported": words.isin(NOT_REPORTED),
        }
    )


def finish(table: Table, runs: pd.DataFrame) -> pd.DataFrame:
    """Leave out the cells that are not reported, and work out how the means were rounded."""
    missing = runs[runs.unreported]
    if len(missing):
        counts = missing.groupby("algorithm", sort=False).size()
        shares = some(f"{count:,} of {algorithm}" for algorithm, count in counts.items())
        table.cautions.append(f"Results that are not reported count as missing, and not as failed runs: {shares}.")
    runs = runs[~runs.unreported]

    means = runs[runs.is_mean]
    repeated = means[means.duplicated(["algorithm", "instance", "seed"])]
    if len(repeated):
        pair = f"{repeated.algorithm.iloc[0][:60]} on {repeated.instance.iloc[0][:60]}"
        remedy = "Choose one with --where, or name all columns of the instance with --columns instance=A+B"
        raise table.refusal(f"line {repeated.index[0]} has a second mean of {pair}. {remedy}")

    runs = runs.reset_index(drop=True).assign(rounding=0.0)
    for _, own in runs[runs.is_mean].groupby("algorithm"):
        runs.loc[own.index, "rounding"] = roundings(own.cell, own.objective)
    if (runs.seed == "").all():
        runs["seed"] = runs.groupby(["algorithm", "instance"]).cumcount()
    return runs.drop(columns=["cell", "blank", "unreported"])


def reference_in(table: Table, column: int, instances: pd.Series, runs: pd.DataFrame) -> dict[str, float]:
    """The best known values in a column. There are none if the results are on another scale, as gaps are."""
    known = figures(table, column, strict=False).value.groupby(instances.to_numpy(), sort=False)
    if (known.nunique() > 1).any():
        return {}
    values = known.first().dropna()
    found = runs.objective.abs().groupby(runs.instance).median().reindex(values.index)
    is_comparable = found > values.abs() / _SAME_SCALE
    if 2 * (is_comparable | (values == 0)).sum() <= len(values):
        return {}
    return values.to_dict()
