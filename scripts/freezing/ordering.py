"""Keeps METIS 4 out of the executable: its licence forbids passing it on.

CasADi's IPOPT and MUMPS link it, so they need a library of its name. ordering.c is that library.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path, PurePath

from scripts.freezing.contents import Entry


def without_metis(files: list[Entry], work: Path) -> list[Entry]:
    return [
        (name, str(compiled(work / PurePath(name).name)), kind)
        if kind == "BINARY" and "coinmetis" in name
        else (name, source, kind)
        for name, source, kind in files
    ]


def compiled(library: Path) -> Path:
    compiler = os.environ.get("CC") or shutil.which("cc") or shutil.which("gcc")
    if compiler is None:
        sys.exit("The build needs a C compiler: gcc on Linux, Xcode's tools on macOS, or MinGW-w64's gcc on Windows.")
    options = {
        "win32": ["-shared", "-static-libgcc"],
        "darwin": ["-dynamiclib", "-install_name", f"@rpath/{library.name}", "-compatibility_version", "3"],
    }.get(sys.platform, ["-shared", "-fPIC", f"-Wl,-soname,{library.name}"])
    subprocess.run([compiler, "-O2", *options, "-o", library, Path(__file__).with_name("ordering.c")], check=True)
    return library
