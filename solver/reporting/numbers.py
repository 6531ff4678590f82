"""Figures rounded to what they can bear, alone and in columns."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from solver.arrays import Array
from solver.economics.inputs import currency, money
from solver.reporting.parts import Column
from solver.scenarios.scenario import Scenario
from solver.tables.writing import Cell
from solver.text import rounded, tr

_WIDE = 0.2  # of the value
_FINEST = 1e-6  # of a column's largest figure: anything less is the solver's noise
_ALL_YEARS_UP_TO = 30


def clipped(text: str, most: int) -> str:
    """On one line, and no longer than a sentence or a label can hold."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"


def figure(value: float, digits: int = 3) -> str:
    return rounded(float(f"{value:.{digits}g}"), digits) if math.isfinite(value) else ""


def digits_for(value: float, ends: Sequence[float] | Array | None) -> int:
    """A figure with no interval is known no better than one with a wide interval."""
    return 2 if ends is None or ends[1] - ends[0] > _WIDE * abs(value) else 3


def in_words(scenario: Scenario, value: float, digits: int = 3) -> str:
    """Such as "1.2 million"."""
    return money(scenario, value, digits).removeprefix(currency(scenario).lstrip()).strip()


def span(low: str, high: str) -> str:
    return tr("{low} to {high}", low=low, high=high)


def percent(share: float) -> str:
    if 0.001 <= share < 0.005:
        return tr("<1%")
    return f"{share:.0%}" if math.isfinite(share) else ""


def scale_of(values: Array, unit: str = "") -> tuple[float, str]:
    """What to divide by for reading, and the unit that results, such as "USD million"."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    for factor, word in ((1e12, tr("trillion")), (1e9, tr("billion")), (1e6, tr("million"))):
        if largest >= 10 * factor:
            return factor, f"{unit} {word}".strip()
    return 1.0, unit


def words(heading: str, values: Iterable[str], *, printed: bool = True) -> Column:
    texts = list(values)
    return Column(heading, texts, texts if printed else None)


def exact(heading: str, values: Iterable[float | None], digits: int = 4) -> Column:
    """Inputs and data, which are what they are."""
    cells = list(values)
    texts = ["" if value is None or math.isnan(value) else rounded(value, digits) for value in cells]
    return Column(heading, cells, texts, "number")


def shares(heading: str, values: Array) -> Column:
    return Column(heading, values.tolist(), [percent(share) for share in values], "share")


def amounts(
    heading: str,
    values: Sequence[float | None] | Array,
    unit: str = "",
    interval: Array | None = None,
    among: Array | None = None,
) -> Column:
    """Results. Columns that are `among` the same figures get the same scale."""
    numbers = np.array(values, dtype=float)
    factor, page_unit = scale_of(numbers if among is None else among, unit)
    peers = np.abs(numbers if among is None else among)
    noise = _FINEST * peers[np.isfinite(peers)].max(initial=0) if among is not None else 0.0

    def text(value: float, digits: int) -> str:
        return figure(0.0 if abs(value) < noise else value / factor, digits)

    texts = []
    for index, value in enumerate(numbers.tolist()):
        ends = None if interval is None else interval[:, index]
        if ends is None or not np.isfinite(ends).all() or ends[0] == ends[1]:
            texts.append(text(value, 3))
        else:
            digits = digits_for(value, ends)
            texts.append(f"{text(value, digits)}\n({span(text(ends[0], digits), text(ends[1], digits))})")
    return Column(heading, numbers.tolist(), texts, "number", unit, page_unit, interval)


def unprinted(heading: str, values: Sequence[Cell] | Array, unit: str = "") -> Column:
    """Numbers for the workbook alone."""
    return Column(heading, list(values), None, "number", unit)


def wholes(heading: str, values: Iterable[float], *, printed: bool = True) -> Column:
    """Years and serial numbers."""
    cells = [int(value) for value in values]
    return Column(heading, cells, list(map(str, cells)) if printed else None, "whole")


def plan_years(scenario: Scenario) -> Array:
    """Calendar years, or else counted from 1."""
    years: Array = scenario.year_ends()[:-1] + (1 if scenario.start_year is None else scenario.start_year)
    return years


def period(scenario: Scenario) -> str:
    years = plan_years(scenario)
    if scenario.years == 1 and scenario.start_year is None:
        return tr("one year")
    if scenario.start_year is None or scenario.years % 1:
        return tr("{count} years", count=rounded(scenario.years))
    return str(int(years[0])) if len(years) == 1 else f"{int(years[0])}–{int(years[-1])}"


def printed_years(count: int) -> list[int] | None:
    """Of a long horizon: the first ten years, every tenth, and the last."""
    return None if count <= _ALL_YEARS_UP_TO else sorted({*range(10), *range(9, count, 10), count - 1})
