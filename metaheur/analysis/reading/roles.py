"""Deciding which column of a table is what, from its header and its values."""

import pandas as pd

from metaheur.analysis.reading.cells import holds_numbers, holds_truths
from metaheur.analysis.reading.table import Table
from metaheur.analysis.reading.vocabulary import (
    OBJECTIVE,
    RARER_OBJECTIVE,
    ROLES,
    is_known,
    is_time,
    says_mean,
)
from metaheur.analysis.reading.wording import option, some

Uses = dict[str, list[int]]
"""The columns of each role."""

_OF_SEVERAL_COLUMNS = ("algorithm", "instance", "seed", "algorithms", "ignore")
_OF_NUMBERS = ("seconds", "evaluations", "sd", "reference", "violation")
_OF_TRUTHS = ("feasible", "maximize")


def assign_roles(table: Table, given: Uses) -> Uses:
    """The roles that the user gave, and those that the headers say. The objective is not looked for here."""
    uses = {role: columns if role in _OF_SEVERAL_COLUMNS else columns[:1] for role, columns in given.items()}
    for role in ROLES:
        if role in uses:
            continue
        taken = used_columns(uses)
        found = [column for column in _headed_as(table, role) if column not in taken]
        if role in _OF_NUMBERS:
            found = [column for column in found if holds_numbers(table, column)]
        if role in _OF_TRUTHS:  # under the role's own name, any other value is a mistake to be named
            found = [column for column in found if table.keys[column] == role or holds_truths(table, column)]
        if not found:
            continue
        first = found[0]
        if any(table.headers[other].casefold() == table.headers[first].casefold() for other in found[1:]):
            if role in _OF_NUMBERS:  # a wide table may have one beside each algorithm
                continue
            raise table.refusal(f"two columns are headed {table.keys[first]!r}")
        uses[role] = [first]
    return uses


def used_columns(uses: Uses) -> set[int]:
    """The columns that have a role."""
    return {column for columns in uses.values() for column in columns}


def columns_read(uses: Uses) -> set[int]:
    """The columns that have a role other than to be ignored."""
    return used_columns({role: columns for role, columns in uses.items() if role != "ignore"})


def _headed_as(table: Table, role: str) -> list[int]:
    found = [column for word in ROLES[role] for column, key in enumerate(table.keys) if key == word]
    if role == "seconds":
        timed = [column for column, header in enumerate(table.headers) if is_time(header)]
        found += [column for column in timed if column not in found and table.keys[column] != "run id"]
    return found


def objective_candidates(table: Table, uses: Uses) -> list[int]:
    """The columns whose headers could be the objective's."""
    taken = used_columns({role: columns for role, columns in uses.items() if role != "error"})
    candidates = []
    for column, key in enumerate(table.keys):
        if column in taken or column in table.settings:
            continue
        is_rarer = key in RARER_OBJECTIVE or says_mean(table.headers[column])
        if key in OBJECTIVE or (is_rarer and holds_numbers(table, column)):
            candidates.append(column)
    return candidates


def unknown_numbers(table: Table, uses: Uses) -> list[int]:
    """The columns of numbers whose headers say nothing."""
    taken = used_columns(uses)
    free = [column for column, header in enumerate(table.headers) if column not in taken and not is_known(header)]
    return [column for column in free if holds_numbers(table, column)]


def choose_objective(table: Table, uses: Uses, labels: pd.DataFrame) -> int:
    """The objective's column. If the headers and the values leave a doubt, the user is asked."""
    candidates = objective_candidates(table, uses)
    plain = [column for column in candidates if table.keys[column] == "objective"]
    if len(plain) == 1:
        return plain[0]

    def describes_instance(column: int) -> bool:
        has_rivals = labels.algorithm.groupby(labels.instance).nunique().max() > 1
        return has_rivals and table.cells[column].groupby(labels.instance).nunique().max() == 1

    constant = [column for column in candidates if describes_instance(column)]
    best_known = [column for column in constant if table.keys[column] == "best"]
    if len(constant) < len(candidates):
        candidates = [column for column in candidates if column not in best_known]
        if best_known:
            uses.setdefault("reference", best_known[:1])
    elif best_known:
        candidates += [column for column in unknown_numbers(table, uses) if not describes_instance(column)]
        if len(candidates) > len(constant):
            raise ask_for_objective(table, candidates)

    usual = [column for column in candidates if table.keys[column] in OBJECTIVE]
    means = [column for column in candidates if says_mean(table.headers[column])]
    is_summary = "seed" not in uses and not labels.duplicated(["algorithm", "instance"]).any()
    if means and is_summary and all(table.keys[column] == "best" for column in usual):
        candidates = means
    elif usual:
        candidates = usual
    candidates = [column for column in candidates if column not in constant] or candidates

    first = table.cells[candidates[0]]
    if not all(table.cells[other].equals(first) for other in candidates[1:]):
        raise ask_for_objective(table, candidates)
    return candidates[0]


def ask_for_objective(table: Table, candidates: list[int]) -> Exception:
    """The refusal that offers these columns."""
    titles = table.titles(candidates)
    if len(set(titles)) < len(titles):
        return table.refusal(f"two columns are headed {max(titles, key=titles.count)[:60]!r}")
    options = some((option("columns", "objective", title) for title in titles), 150)
    return table.refusal(f"it is not clear which column is the objective. Give one of: {options}")
