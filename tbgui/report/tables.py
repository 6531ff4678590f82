"""Tables as strips. One too wide for the page is split, and a long one repeats its header."""

from dataclasses import dataclass, replace

from solver.reporting.numbers import clipped
from solver.reporting.parts import Column, Table
from solver.text import tr
from tbgui.report.strips import NOTE, WIDTH, Strip, lines_of
from tbgui.report.text import LEFT, RIGHT, Style, Text, Typesetter
from tbgui.theme import LIGHT

_TITLE, _HEADER, _CELL = Style(9.5, True), Style(7.8, True), Style(8)
_ASIDE = Style(7, colour=LIGHT.muted)
_SIDE, _ABOVE = 4.0, 2.2
_LONGEST_WORD, _WIDEST = 92.0, 250.0
_MOST_LINES = 12
_MOST_CHARACTERS = 1200
_KEPT_WHOLE = 12  # rows


@dataclass(frozen=True)
class _Measured:
    """A column's printed cells, with the widths that it needs and that it could use."""

    column: Column
    cells: list[str]
    least: float
    most: float


def table(setter: Typesetter, part: Table, number: int) -> list[Strip]:
    rows = list(range(len(part.on_page[0].texts or ())) if part.printed is None else part.printed)
    first, *others = (_measured(setter, column, rows) for column in part.on_page)
    groups = [[first]]
    for column in others:
        if len(groups[-1]) > 1 and sum(each.least for each in groups[-1]) + column.least > WIDTH:
            groups.append([first])
        groups[-1].append(column)
    strips = []
    for group in groups:
        name = tr("Table {number}, continued.", number=number) if strips else tr("Table {number}.", number=number)
        strips += lines_of(setter.set(f"{name} {part.title}", _TITLE, WIDTH, most=3), 14, tied=True)
        strips += _grid(setter, group, [row in part.marked for row in rows])
    if part.note:
        strips[-1].tied = True
        strips += lines_of(setter.set(part.note, NOTE, WIDTH), 4)
    return strips


def _measured(setter: Typesetter, column: Column, rows: list[int]) -> _Measured:
    cells = [(column.texts or ())[row] for row in rows]
    if column.kind == "words":
        cells = [clipped(cell, _MOST_CHARACTERS) for cell in cells]
    parts = [cell.partition("\n") for cell in set(cells)]
    whole = max((max(setter.width(main, _CELL), setter.width(aside, _ASIDE)) for main, _, aside in parts), default=0)
    words = {word for cell in cells for word in cell.split()} if column.kind == "words" else set()
    needs = [setter.width(word, _CELL) for word in words]
    needs += [setter.width(word, _HEADER) for word in column.heading.split()]
    needs += [setter.width(word, _ASIDE) for word in column.page_unit.split()]
    least = max(min(max(needs, default=0), _LONGEST_WORD), min(whole, 0.3 * _WIDEST if words else _WIDEST))
    heading = max(setter.width(column.heading, _HEADER), setter.width(column.page_unit, _ASIDE))
    most = max(least, min(whole, _WIDEST), min(heading, _LONGEST_WORD))
    return _Measured(column, cells, least + 2 * _SIDE, most + 2 * _SIDE)


def _widths(group: list[_Measured]) -> list[float]:
    least, most = sum(each.least for each in group), sum(each.most for each in group)
    if most > WIDTH > least:
        return [each.least + (each.most - each.least) * (WIDTH - least) / (most - least) for each in group]
    if most > WIDTH:
        return [each.least * WIDTH / least for each in group]
    stretched = [each.column.kind != "whole" or len(group) == 1 for each in group]
    return [each.most + (WIDTH - most) * grows / sum(stretched) for each, grows in zip(group, stretched, strict=True)]


def _grid(setter: Typesetter, group: list[_Measured], marked: list[bool]) -> list[Strip]:
    widths = _widths(group)

    def row(cells: list[tuple[str, str]], style: Style, paper: str | None, rule: str) -> Strip:
        texts: list[list[Text]] = []
        for (main, aside), each, width in zip(cells, group, widths, strict=True):
            align = LEFT if each.column.kind in ("words", "whole") else RIGHT
            pieces = [(main, style), *([(aside, _ASIDE)] if aside else [])]
            texts.append([setter.set(*piece, width - 2 * _SIDE, align, most=_MOST_LINES) for piece in pieces])
        strip = Strip(max(sum(text.height for text in cell) for cell in texts) + 2 * _ABOVE)
        if paper:
            strip.fill(0, 0, WIDTH, strip.height, paper)
        strip.fill(0, strip.height - 0.4, WIDTH, 0.4, rule)
        for index, cell in enumerate(texts):
            for place, text in enumerate(cell):
                strip.write(text, sum(widths[:index]) + _SIDE, _ABOVE + place * cell[0].height)
        return strip

    headings = [(each.column.heading, each.column.page_unit) for each in group]
    header = row(headings, _HEADER, LIGHT.info_paper, LIGHT.accent)
    strips = [replace(header, above=4, tied=True)]
    for index, shaded in enumerate(marked):
        cells = [each.cells[index].partition("\n")[::2] for each in group]
        strip = row(cells, _CELL, LIGHT.warning_paper if shaded else None, LIGHT.line)
        left = len(marked) - 1 - index
        strips.append(
            replace(strip, header=header, tied=left > 0 and (len(marked) <= _KEPT_WHOLE or min(index, left) < 2))
        )
    return strips
