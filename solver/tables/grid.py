"""A file's cells as text, before any meaning is given to them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from solver.progress import Progress, Steps
from solver.text import tr

# Ends a fraction that a workbook holds as a number, so that its point is never taken for a thousands mark.
EXACT = "\u2060"
BATCH = 2_000  # rows between two chances to cancel

_BETWEEN = "\x1f"
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u00ad\x00\x1a]")
_ACCENTS = re.compile("[\u0300-\u036f]")
_PUNCTUATION = str.maketrans("‐‑‒–—−‘’“”", "------''\"\"")


def tidy(text: str) -> str:
    """Without invisible characters, line breaks and stray spaces."""
    return " ".join(_INVISIBLE.sub("", text).split())


def fold(text: str) -> str:
    """For comparing names: also without case, accents and typographic variants."""
    if text.isascii():
        return " ".join(text.lower().split())
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", tidy(text))).casefold().translate(_PUNCTUATION)


@dataclass(eq=False)
class Grid:
    """The rows that are not empty. Each is kept as one string, which takes a tenth of the memory of its cells."""

    name: str  # of the file, without its folder
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    separator: str = ""  # empty unless the file is delimited text
    lines: list[int] = field(default_factory=list)  # each row's line in the file, from 1
    notes: list[str] = field(default_factory=list)
    ends_abruptly: bool = False  # text whose last line has no line end
    _rows: list[str] = field(default_factory=list, repr=False)

    def __len__(self) -> int:
        return len(self._rows)

    def append(self, line: int, cells: Sequence[str]) -> None:
        packed = _BETWEEN.join(cells)
        if packed.count(_BETWEEN) >= len(cells):
            packed = _BETWEEN.join(cell.replace(_BETWEEN, " ") for cell in cells)
        if packed.strip():  # Python counts the joining character as white space
            self._rows.append(packed)
            self.lines.append(line)

    def row(self, index: int) -> list[str]:
        return [cell.strip() for cell in self._rows[index].split(_BETWEEN)]

    def width(self, index: int) -> int:
        return self._rows[index].count(_BETWEEN) + 1

    def cell(self, index: int, column: int) -> str:
        cells = self._rows[index].split(_BETWEEN, column + 1)
        return cells[column].strip() if column < len(cells) else ""

    def columns(self, wanted: Iterable[int], rows: Sequence[int]) -> Steps[dict[int, list[str]]]:
        """The cells of some columns in some rows. Equal texts share one string."""
        found: dict[int, list[str]] = {column: [] for column in wanted}
        reach = max(found, default=-1) + 1
        shared: dict[str, str] = {}
        for start in range(0, len(rows) if found else 0, BATCH):
            yield Progress(tr("Collecting the columns"), start / len(rows))
            batch = [self._rows[index].split(_BETWEEN, reach) for index in rows[start : start + BATCH]]
            for column, texts in found.items():
                cells = [row[column].strip() if column < len(row) else "" for row in batch]
                texts += map(shared.setdefault, cells, cells)
        return found
