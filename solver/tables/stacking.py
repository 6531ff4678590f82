"""Tables that come in pieces, one for each year, joined into one with a column of years."""

from collections.abc import Iterable

from solver.progress import Progress, Steps
from solver.tables import words
from solver.tables.grid import BATCH, Grid, fold
from solver.tables.headers import Header, Kind, kind_of, possible_headers
from solver.tables.opening import Sheets
from solver.tables.periods import period_in
from solver.text import listed, tr


def yearly_sheets(sheets: Sheets) -> Grid | None:
    """From sheets that are named after years and have the same columns, in any order."""
    dated = [(year, grid) for grid in sheets if (year := _year_in(grid.sheet))]
    headers = [_first_header(grid) for _, grid in dated]
    names = [_names(header, year) if header else [] for header, (year, _) in zip(headers, dated, strict=True)]
    if len(dict(dated)) < max(2, len(dated)) or not all(names):
        return None
    keys = [[fold(name) for name in each] for each in names]
    if any(each != keys[0] and sorted(each) != sorted(set(keys[0])) for each in keys):
        return None
    stacked = Grid(sheets[0].name, listed(grid.sheet for _, grid in dated), sheets[0].sheets)
    for (year, grid), header, own in zip(dated, filter(None, headers), keys, strict=True):
        if not len(stacked):
            stacked.append(grid.lines[header.top], [*names[0], tr("Year of the sheet")])
        order = range(len(own)) if own == keys[0] else [own.index(key) for key in keys[0]]
        for index in range(header.start, len(grid)):
            _append(stacked, grid, index, order, year)
    return stacked


def yearly_blocks(grid: Grid) -> Steps[Grid | None]:
    """From rows that stand under headings such as `Year 2021`, with one header or a copy under each heading."""
    header = _first_header(grid)
    if header is None:
        return None
    repeats = {fold(grid.packed(index)) for index in range(header.top, header.start)}
    stacked = Grid(grid.name, grid.sheet, grid.sheets, grid.separator, notes=list(grid.notes))
    stacked.append(grid.lines[header.top], [*_names(header, 0), tr("Year of the heading")])
    year, used = 0, list[int]()
    for index in range(len(grid)):
        if index % BATCH == 0:
            yield Progress(tr("Sorting out the rows"), index / len(grid))
        if grid.is_alone(index):
            text = grid.first_cell(index)
            if not words.starts_a_note(text) and not words.BOOKKEEPING.within(text):
                year = _year_in(text[-120:]) or year
        elif index >= header.start and fold(grid.packed(index)) not in repeats:
            if not {Kind.NUMBER, Kind.PERIOD} & set(map(kind_of, grid.row(index)[1:])):
                if sum(kind_of(cell) is Kind.TEXT for cell in grid.row(index)) > 1 and index + 1 < len(grid):
                    return None  # another header: its columns may mean something else
                continue
            used += [year] if used[-1:] != [year] else []
            _append(stacked, grid, index, range(len(header.parts)), year)
    return stacked if len(set(used)) > 1 and all(used) else None


def _year_in(text: str) -> int:
    period = period_in(text)
    return period.year if period and period.per_year == 1 else 0


def _first_header(grid: Grid) -> Header | None:
    return next((header for header in possible_headers(grid) if header.rows), None)


def _names(header: Header, year: int) -> list[str]:
    """Without the piece's own year, as in `Cases 2021`."""
    names = [" ".join(parts) for parts in header.parts]
    return [" ".join(word for word in name.split() if word != str(year)) or (name and tr("values")) for name in names]


def _append(stacked: Grid, grid: Grid, index: int, order: Iterable[int], year: int) -> None:
    cells = grid.row(index)
    own = [cells[at] if at < len(cells) else "" for at in order]
    stacked.append(grid.lines[index], [*own, "" if grid.is_alone(index) else str(year), *cells[len(own) :]])
