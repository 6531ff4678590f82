"""From a case file to a yearly series."""

from solver.files.disk import PathLike
from solver.progress import Progress, Steps, finish
from solver.tables.named import read_named_table
from solver.tables.series import Selection, Series


def read_series(path: PathLike, selection: Selection | None = None) -> Series:
    return finish(read_series_steps(path, selection))


def read_series_steps(path: PathLike, selection: Selection | None = None) -> Steps[Series]:
    selection = selection or Selection()
    value = selection.value or "cases"
    yield Progress("")
    table = read_named_table(path, ["year", value, *dict(selection.where)])
    first, last = selection.years or (0, 9999)
    totals: dict[int, float] = {}
    for row in table.rows:
        year, text = int(row[table.columns["year"]]), row[table.columns[value]]
        if text and first <= year <= last and all(row[table.columns[c]] == t for c, t in selection.where):
            totals[year] = totals.get(year, 0) + float(text)
    return Series(tuple(sorted(totals)), tuple(totals[year] for year in sorted(totals)), value, value)
