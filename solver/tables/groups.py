"""Which rows belong together over the years, and which must not be added to each other."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from solver.tables import words
from solver.tables.layout import Column, Role
from solver.tables.questions import AmbiguityError
from solver.tables.rows import Coded, Integers, Rows, combined
from solver.tables.totals import Flags
from solver.text import listed, tr

_MOST_CELLS = 2_000_000  # groups by years
_MOST_JUDGED = 300
_QUANTITIES = (*words.SHARES, words.PERHAPS_RATE, words.POPULATION, words.DEATHS, words.OUTCOME, words.CUMULATIVE)


@dataclass
class Groups:
    """Rows with the same labels: one place, say, or one place and sex."""

    of_row: Integers
    labels: dict[Column, Coded]  # those that tell the groups apart, with a code for each group
    totals: Flags  # the group is called "Total" or the like
    patterns: Integers  # groups by labels; 0 where the label is a total's or empty
    names: list[str]

    def question(self, text: str, column: Column) -> AmbiguityError:
        return which_rows(text, column, self.labels[column])


def present(cells: Coded) -> list[str]:
    return [cells.texts[code] for code in np.unique(cells.codes).tolist() if code]


def which_rows(question: str, column: Column, cells: Coded) -> AmbiguityError:
    return AmbiguityError(question, "where", present(cells), column=column.name)


def varying_labels(rows: Rows, kept: Integers) -> dict[Column, Coded]:
    labels = {column: Coded(cells.texts, cells.codes[kept]) for column, cells in rows.labels.items()}
    return {column: cells for column, cells in labels.items() if cells.codes.min() < cells.codes.max()}


def refuse_mixtures(labels: dict[Column, Coded], chosen: list[Column]) -> None:
    """Cases and deaths, or ages 0-4 and 0-14, add up to nothing that exists."""
    partners = [labels[column].codes for column in chosen if column in labels]
    for column in sorted(labels, key=lambda each: words.CODE.within(each.name) or each.name.lower().endswith("id")):
        cells = labels[column]
        count = len(cells.codes)
        if column.role is Role.CODE or words.REMARK.within(column.name):
            continue
        if partners and len(combined([*partners, cells.codes], count)[1]) == len(combined(partners, count)[1]):
            continue  # these very rows were asked for
        texts = present(cells)
        if len(texts) > 1 and (
            _names_indicators(column) or (not words.PLACE.within(column.name) and _differ_in_kind(texts[:_MOST_JUDGED]))
        ):
            question = tr(
                'The rows differ in "{name}", and different quantities cannot be added up. Which one is wanted?',
                name=column.name,
            )
            raise which_rows(question, column, cells)
        if overlap := _overlap(texts[:_MOST_JUDGED]):
            question = tr(
                'The groups {groups} of "{name}" overlap, so they cannot be added up. Which are wanted?',
                groups=listed(overlap),
                name=column.name,
            )
            raise which_rows(question, column, cells)


def _names_indicators(column: Column) -> bool:
    return words.INDICATOR.within(column.name) or words.plain(column.name) == "data"


def _differ_in_kind(texts: list[str]) -> bool:
    """Whether some texts name another quantity than the rest. One "High Street" among many places does not."""

    def kinds(*vocabularies: words.Words) -> int:
        return len({tuple(each.within(text) for each in vocabularies) for text in texts})

    counted = any(each.within(text) for text in texts for each in (words.CASES, words.COUNT, words.TB, words.ESTIMATE))
    few = len(texts) <= 6
    return (kinds(*_QUANTITIES) > 1 and (counted or few)) or (kinds(words.BOUND) > 1 and counted and few)


def _overlap(texts: list[str]) -> list[str]:
    ranges = []
    for text in texts:
        plain = words.plain(text)
        unit = r"(?: ?(?:years?|yrs?|tahun|th|anos|ans))?"
        if found := re.fullmatch(rf"(\d\d?) (?:to |a )?(\d\d?){unit}", plain):
            ranges.append((int(found[1]), int(found[2]), text))
        elif found := re.fullmatch(rf"(\d\d?){unit} ?(?:\+|plus|and over|e mais|y mas){unit}", plain):
            ranges.append((int(found[1]), 200, text))
    return next(([one[2], other[2]] for one, other in pairwise(sorted(ranges)) if other[0] < one[1]), [])


def groups_of(labels: dict[Column, Coded], periods: Integers, years: int, place: Column | None) -> Groups:
    count = len(periods)
    several_periods = periods.min() < periods.max()
    marks = {}
    for column, cells in labels.items():
        if column.role is Role.LABEL or not all(text[:1].isdecimal() for text in cells.texts[1:50]):
            flags = np.zeros(len(cells.texts), bool)
            for code in np.unique(cells.codes).tolist():
                flags[code] = words.is_total(cells.texts[code])
            if flags.any():
                marks[column] = flags
    sizes = {column: len(np.unique(cells.codes)) for column, cells in labels.items()}
    keys = [
        column
        for column in labels
        if column in marks or not (several_periods and sizes[column] == count and column.role is Role.CODE)
    ]

    def distinct(columns: list[Column]) -> int:
        return len(combined([periods, *(labels[column].codes for column in columns)], count)[1])

    # Codes, comments and regions that the other labels imply would only split a place's years apart.
    needed = distinct(keys)
    for column in sorted(
        keys,
        key=lambda each: (
            each.role is not Role.CODE,
            not words.CODE.within(each.name),
            not words.REMARK.within(each.name),
            -sizes[each],
        ),
    ):
        others = [each for each in keys if each is not column]
        if column is not place and column not in marks and distinct(others) == needed:
            keys = others
    of_row, firsts = combined([labels[column].codes for column in keys], count)
    if len(firsts) * years > _MOST_CELLS:
        keys = [column for column in keys if column in marks]
        of_row, firsts = combined([marks[column][labels[column].codes].astype(np.int64) for column in keys], count)
    kept = {column: Coded(labels[column].texts, labels[column].codes[firsts]) for column in keys}
    patterns = np.zeros((len(firsts), len(keys)), np.int64)
    totals = np.zeros(len(firsts), bool)
    names = [" ".join(filter(None, (cells.at(group) for cells in kept.values()))) for group in range(len(firsts))]
    for at, (column, cells) in enumerate(kept.items()):
        marked = marks[column][cells.codes] if column in marks else np.zeros(len(firsts), bool)
        patterns[:, at] = np.where(marked, 0, cells.codes)
        totals |= marked
        for group in np.flatnonzero(marked).tolist():
            names[group] = cells.at(group)
    return Groups(of_row, kept, totals, patterns, names)
