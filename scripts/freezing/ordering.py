"""Keeps METIS 4 out of the executable: its licence forbids passing it on.

CasADi's IPOPT and MUMPS link it, so they need a library of its name. ordering.c is that library.
"""

from pathlib import Path, PurePath

from scripts.freezing.compiling import shared_library
from scripts.freezing.contents import Entry

_SOURCE = Path(__file__).with_name("ordering.c")


def without_metis(files: list[Entry], work: Path) -> list[Entry]:
    return [
        (name, str(shared_library(_SOURCE, work / PurePath(name).name)), kind)
        if kind == "BINARY" and "coinmetis" in name
        else (name, source, kind)
        for name, source, kind in files
    ]
