"""The C compiler, for the two small libraries that the build makes itself."""

import os
import shutil
import subprocess
import sys
from pathlib import Path


def shared_library(source: Path, library: Path) -> Path:
    compiler = os.environ.get("CC") or shutil.which("cc") or shutil.which("gcc")
    if compiler is None:
        sys.exit("The build needs a C compiler: gcc on Linux, Xcode's tools on macOS, or MinGW-w64's gcc on Windows.")
    options = {
        "win32": ["-shared", "-static-libgcc"],
        "darwin": ["-dynamiclib", "-install_name", f"@rpath/{library.name}", "-compatibility_version", "3"],
    }.get(sys.platform, ["-shared", "-fPIC", f"-Wl,-soname,{library.name}"])
    subprocess.run([compiler, "-O2", *options, "-o", library.resolve(), source.name], cwd=source.parent, check=True)
    return library
