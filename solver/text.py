"""Words and numbers as users read them."""

import difflib
import math
from collections.abc import Iterable


def tr(template: str, /, **values: object) -> str:
    """Fill in a sentence meant for users. Templates are whole literals, so that they can be extracted."""
    return template.format(**values) if values else template


def listed(names: Iterable[str], most: int = 12) -> str:
    quoted = [f'"{name}"' for name in names]
    return ", ".join(quoted[:most]) + (", …" if len(quoted) > most else "")


def suggestion(wrong: str, valid: Iterable[str]) -> str:
    """The way out of a misspelt name: the nearest valid one, or else the choices."""
    names = list(valid)
    folded = {name.casefold(): name for name in names}
    nearest = difflib.get_close_matches(wrong.strip().casefold()[:200], folded, n=1, cutoff=0.5)
    if nearest:
        return tr('Did you mean "{name}"?', name=folded[nearest[0]])
    return tr("Choose from {names}.", names=listed(names)) if names else tr("None is defined.")


def rounded(value: float, digits: int = 4) -> str:
    """A number for reading: `digits` significant figures, but every digit of the whole part."""
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text
