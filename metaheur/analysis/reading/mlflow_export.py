"""Tables that MLflow exports: by `search_runs`, by `mlflow experiments csv`, or from its web page."""

import pandas as pd

from metaheur.analysis.reading.table import Table

_RUN_HEADERS = (
    *("run_id", "experiment_id", "status", "artifact_uri", "start_time", "end_time"),
    *("Start Time", "Duration", "Run ID", "Name", "Source Type", "Source Name", "User", "Status"),
)
_OWN_SETTINGS = ("problem", "budget", "initializer", "constructor", "repair", "improve", "update", "instance_hash")
_OWN_TAGS = ("metaheur.", "mlflow.", "version.", "plugin.")
_UNFINISHED = ("RUNNING", "SCHEDULED", "KILLED")


def is_mlflow_export(table: Table) -> bool:
    """Whether the headers are those of one of MLflow's exports."""
    if {"Run ID", "Source Type", "Status"} <= set(table.headers):
        return True
    has_prefix = any(header.startswith(("params.", "metrics.")) for header in table.headers)
    return has_prefix and {"run_id", "status"} <= set(table.headers)


def keep_ended_runs(table: Table, algorithm_columns: list[int]) -> None:
    """Leave out groups of runs and unfinished runs, and note what MLflow knows of the rest."""
    cells = table.cells
    is_run = ~_column(table, "run_id", "Run ID").isin(set(_column(table, "tags.mlflow.parentRunId")) - {""})
    is_run &= _column(table, "tags.metaheur.kind", "metaheur.kind").isin(["", "run"])
    if algorithm_columns:
        is_run &= (cells[algorithm_columns] != "").any(axis=1)

    status = _column(table, "status", "Status")
    unfinished = is_run & status.isin(_UNFINISHED)
    if unfinished.any():
        table.cautions.append(f"Runs that had not finished are left out: {unfinished.sum():,}.")
    table.failed_lines = set(cells.index[status == "FAILED"])
    table.cells = cells[is_run & ~unfinished]
    _sort_columns(table)
    _add_budget(table)


def _column(table: Table, *headers: str) -> pd.Series:
    for header in headers:
        if header in table.headers:
            return table.cells[table.headers.index(header)]
    return pd.Series("", index=table.cells.index)


def _sort_columns(table: Table) -> None:
    """Tell parameters from what was logged later. The web page has no prefixes, so there only ours are known."""
    is_own = "instance_hash" in table.headers
    for column, header in enumerate(table.headers):
        if header in _RUN_HEADERS:
            table.outcomes.add(column)
            table.keys[column] = "run id"  # so that Duration is not taken for the search's time
        elif header.startswith("params.") or (is_own and header.partition(".")[0] in _OWN_SETTINGS):
            table.settings.add(column)
        elif (
            is_own or header.startswith(("metrics.", *_OWN_TAGS)) or header.removeprefix("tags.").startswith(_OWN_TAGS)
        ):
            table.outcomes.add(column)


def _add_budget(table: Table) -> None:
    """Write the limits in one column, as results.csv has them."""
    limits = {}
    for column in sorted(table.settings):
        group, _, limit = table.headers[column].removeprefix("params.").partition(".")
        if group == "budget" and limit:
            limits[limit] = table.cells[column]
    if not limits or "budget" in table.keys:
        return
    texts = []
    for values in zip(*limits.values(), strict=True):
        given = [f"{limit}={value}" for limit, value in zip(limits, values, strict=True) if value not in ("", "None")]
        texts.append(" ".join(given))
    table.outcomes.add(len(table.headers))  # a refusal names the limits themselves
    table.add_column("budget", pd.Series(texts, index=table.cells.index))
