"""Reading a table of best known values."""

import logging
from pathlib import PurePosixPath

from metaheur.analysis.reading.cells import numbers, settle_decimal_mark
from metaheur.analysis.reading.headers import ROWS_SEARCHED, table_under
from metaheur.analysis.reading.table import Table
from metaheur.analysis.reading.vocabulary import OBJECTIVE, ROLES, key_of
from metaheur.analysis.reading.wording import some
from metaheur.io.input_file import InputFile
from metaheur.io.sheets import read_sheets

_BEST_KNOWN = (*ROLES["reference"][:3], *OBJECTIVE, *ROLES["reference"][3:])


def read_reference(file: InputFile) -> dict[str, float]:
    """Read each instance's best known objective. It is given under the name as written, and under its file's stem."""
    table, instance, objective = _find_table(file)
    table.refuse_errors([instance, objective])
    settle_decimal_mark(table, [objective])
    if table.sheet.remarks:
        logging.getLogger("metaheur").info("Read %s with: %s.", file.path, "; ".join(table.sheet.remarks))

    values = numbers(table, objective).dropna()
    by_name = dict(zip(map(str, table.cells[instance][values.index]), values.tolist(), strict=True))
    by_stem = {_stem(name): value for name, value in by_name.items()}
    return by_stem | by_name


def _find_table(file: InputFile) -> tuple[Table, int, int]:
    """The first table that has both columns, and their positions."""
    sheets = read_sheets(file)
    for sheet in sheets:
        for row in sheet.rows[:ROWS_SEARCHED]:
            keys = ["" if row.is_error(column) else key_of(cell) for column, cell in enumerate(row.cells)]
            instance = next((key for key in ROLES["instance"] if key in keys), None)
            objective = next((key for key in _BEST_KNOWN if key in keys), None)
            if not instance or not objective:
                continue
            for key in (instance, objective):
                if keys.count(key) > 1:
                    raise sheet.error(f"two columns are headed {key!r}", row)
            return table_under(sheet, file.path.stem, [row], row.cells), keys.index(instance), keys.index(objective)
    first = some(sheets[0].rows[0].cells, 200)
    raise file.error(f"needs a header with the columns instance and objective. It starts: {first}")


def _stem(path: str) -> str:
    """The table may have been written on Windows."""
    return PurePosixPath(path.replace("\\", "/")).stem
