"""Makes sure that rows which are taken as runs of one algorithm on one instance differ in nothing but chance.

A factor was chosen before the runs, so its levels follow a plan. An outcome falls as it may.
"""

import re
from collections.abc import Iterable

import pandas as pd

from metaheur.analysis.reading.table import Table
from metaheur.analysis.reading.vocabulary import BOOKKEEPING, EFFORT, FACTOR, SHARED_BY_ALGORITHMS, is_time
from metaheur.analysis.reading.wording import option, some
from metaheur.common.errors import InputError

_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?:\d\d:\d\d")
_FEWEST_ROWS_OF_CHECKPOINTS = 8
_FEWEST_ROWS_OF_BLOCKS = 6
_MOST_KEPT_LEVELS = 4


class Pooling:
    """The rows of a table, in groups of one algorithm on one instance."""

    def __init__(self, table: Table, labels: pd.DataFrame, uses: dict[str, list[int]]) -> None:
        """`labels` has each row's algorithm, instance and seed, which may be empty."""
        self.table = table
        self.labels = labels
        self.uses = uses
        self.group = labels.groupby(["algorithm", "instance"], sort=False).ngroup()
        self.groups = labels.groupby(self.group)[["algorithm", "instance"]].first()
        self.has_seed = labels.seed != ""
        self.runs = pd.DataFrame({"group": self.group, "seed": labels.seed})
        self.repeats = self.runs.duplicated() & self.has_seed

    def check(self, columns: Iterable[int]) -> None:
        """Refuse the table if one of these columns is a factor, or if a run is there twice."""
        columns = [column for column in columns if column not in self.table.outcomes]
        named_first = sorted(columns, key=lambda column: not self._is_named_factor(column))
        for column in named_first:
            if self._is_factor(column):
                raise self._refusal(column)
        if self.repeats.any():
            raise self._repeated_run()

    def _is_named_factor(self, column: int) -> bool:
        key = self.table.keys[column]
        return key in FACTOR or (column in self.table.settings and key not in BOOKKEEPING)

    def _is_factor(self, column: int) -> bool:
        key = self.table.keys[column]
        cells = self.table.cells[column]
        levels = pd.Series(pd.factorize(cells)[0], index=cells.index)
        if levels.max() == 0:
            return False
        if key in SHARED_BY_ALGORITHMS:
            filled = cells != ""
            if (levels[filled].groupby(self.labels.instance[filled]).nunique() > 1).any():
                return True
        varies = levels.groupby(self.group).nunique() > 1
        if not varies.any():
            return False
        if self._is_named_factor(column):
            return True
        varying = levels[self.group.map(varies)]
        if 2 * varying.nunique() > len(varying) or _DATE.match(cells.iloc[0]):
            return False

        if self.repeats.any():
            return not self.runs.assign(level=levels)[self.has_seed].duplicated().any()
        if key in BOOKKEEPING:
            return False
        if key in EFFORT or is_time(self.table.headers[column]):
            is_chance = is_time(self.table.headers[column]) and len(levels) < _FEWEST_ROWS_OF_CHECKPOINTS
            may_be_checkpoints = not self.has_seed.any() and not is_chance
            return may_be_checkpoints and varies.all() and self._is_same_for_all_algorithms(levels)
        return not self._counts_runs(column) and self._follows_plan(levels, varies)

    def _counts_runs(self, column: int) -> bool:
        """Whether the column numbers the rows of each group from 0 or 1, in a table that has no seeds."""
        if self.has_seed.any():
            return False
        position = self.group.groupby(self.group).cumcount()
        offsets = pd.to_numeric(self.table.cells[column], errors="coerce") - position
        return bool((offsets == 0).all() or (offsets == 1).all())

    def _follows_plan(self, levels: pd.Series, varies: pd.Series) -> bool:
        whole_algorithm = varies.groupby(self.groups.algorithm).all().any()
        whole_instance = varies.groupby(self.groups.instance).all().any()
        if not whole_algorithm and not whole_instance:
            return False
        if varies.all() and self._is_same_for_all_algorithms(levels):
            return True

        in_varying = self.group.map(varies)
        levels = levels[in_varying]
        group = self.group[in_varying]
        counts = levels.groupby([group, levels]).size()
        if counts.min() > 1:
            is_balanced = (counts.groupby(level=0).nunique() == 1).all()
            stretches = (levels != levels.groupby(group).shift()).sum()
            is_in_blocks = stretches == len(counts) and len(levels) >= _FEWEST_ROWS_OF_BLOCKS
            if is_balanced or is_in_blocks:
                return True
        commonest = _profiles(levels, group).value_counts().max()
        return bool(commonest > 1 and 2 * commonest > varies.sum())

    def _is_same_for_all_algorithms(self, levels: pd.Series) -> bool:
        by_instance = _profiles(levels, self.group).groupby(self.groups.instance)
        return bool(by_instance.size().max() > 1 and (by_instance.nunique() == 1).all())

    def _refusal(self, column: int) -> InputError:
        table = self.table
        title = table.title(column)
        cells = table.cells[column]
        varies = cells.groupby(self.group).transform("nunique") > 1
        mixed = list(cells[varies].unique()) or list(cells.unique())
        elsewhere = [level for level in cells.unique() if level not in mixed][:_MOST_KEPT_LEVELS]

        choice = " ".join(option("where", title, level) for level in [mixed[0], *elsewhere])
        splits = [
            option("columns", role, *table.titles([*self.uses.get(role, []), column]))
            for role in ("instance", "algorithm")
            if role == "instance" or (self.labels.algorithm != "").all()  # in a wide table, the headers name them
        ]
        remedy = f"Choose one with {choice}, or keep them apart with {' or '.join(splits)}"
        if not self.repeats.any():
            remedy += f". To pool them, give {option('columns', 'ignore', title)}"
        return table.refusal(f"rows that differ in {title[:60]} ({some(mixed, 40)}) would be pooled. {remedy}")

    def _repeated_run(self) -> InputError:
        second = self.repeats.to_numpy().argmax()
        first = (self.runs == self.runs.iloc[second]).all(axis=1).to_numpy().argmax()
        cells = self.table.cells
        cause = f"this algorithm, instance and seed are in line {cells.index[first]} already"
        differing = [column for column in cells if cells[column].iloc[first] != cells[column].iloc[second]]
        if differing:
            titles = some(self.table.titles(sorted(differing, key=lambda column: cells[column].nunique())))
            cause += f". The two differ in {titles}: choose with --where COLUMN=VALUE"
        return self.table.error_at(cells.index[second], None, cause)


def _profiles(levels: pd.Series, group: pd.Series) -> pd.Series:
    """For each group, a hash of how often each level occurs in it."""
    hashes = pd.util.hash_array(levels.to_numpy() + 1) >> 24  # small enough for exact sums
    return pd.Series(hashes, index=levels.index).groupby(group).sum()
