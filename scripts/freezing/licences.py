"""The licences of whatever is in the executable, found from the files that went into it."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path, PurePath

from ziafont import Font

from scripts.freezing.contents import ROOT, Entry

# GPL-only libraries that Python or Qt may bring along.
_FORBIDDEN = re.compile(
    r"^(lib)?(readline|history|gdbm|Qt6?(VirtualKeyboard|Charts|Graphs|DataVisualization|Lottie|Quick3D|QuickTimeline"
    r"|WaylandCompositor|HttpServer|NetworkAuth|Mqtt))"
)
_LICENCE_FILE = re.compile(r"LICEN[CS]E|COPYING|NOTICE", re.IGNORECASE)
# CasADi's wheel has the licences of some forty solvers. These are the ones that ship.
_OF_CASADI = ("casadi", "casadi-sundials", "ipopt-external", "mumps-external", "openblas-external", "libz-external")
# Texts that the wheels and Debian's copyright files refer to without including them.
_TEXTS = Path(__file__).with_name("licences")
_DEBIAN_TEXTS = Path("/usr/share/common-licenses")


def gather(files: list[Entry], folder: Path) -> Path:
    """Fill the folder, with an index in README.txt. Stops the build at a GPL-only library."""
    sources = {Path(source) for _, source, kind in files if kind != "SYMLINK" and source not in (None, "-")}
    native = (PurePath(name).name for name, _, kind in files if kind in ("BINARY", "EXTENSION"))
    if forbidden := sorted(filter(_FORBIDDEN.match, native)):
        sys.exit(f"GPL-only code must not ship: {', '.join(forbidden)}. Exclude it in scripts/freezing/contents.py.")
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(_TEXTS, folder)
    shutil.copy(ROOT / "LICENSE", folder / "TB-Planner.txt")
    lines = [_python(folder), *_wheels(sources, folder), *_fonts(sources, folder), *_debian_packages(sources, folder)]
    with (folder / "README.txt").open("a", encoding="utf-8") as index:
        index.write("\n" + "\n".join(lines) + "\n")
    return folder


def _python(folder: Path) -> str:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    shutil.copy(next(path for place in places if (path := place / "LICENSE.txt").exists()), folder / "Python.txt")
    return f"Python {sys.version.split()[0]}: PSF-2.0"


def _wheels(sources: set[Path], folder: Path) -> list[str]:
    lines = []
    for wheel in sorted(metadata.distributions(), key=lambda wheel: wheel.name.lower()):
        paths = {path: Path(str(path.locate())) for path in wheel.files or ()}
        # PyInstaller's loader is the executable itself.
        if wheel.name == "tbgui" or (sources.isdisjoint(paths.values()) and wheel.name != "pyinstaller"):
            continue
        about = wheel.metadata.json
        stated = str(about.get("license_expression") or about.get("license") or "see its folder")
        texts = {path: source for path, source in paths.items() if _is_notice(wheel.name, path)}
        for path, source in texts.items():
            _copy(source, folder / wheel.name / "-".join(part for part in path.parts[1:] if part != "licenses"))
        if not texts:  # then its authors and its licence are named in its description
            (folder / wheel.name).mkdir(exist_ok=True)
            (folder / wheel.name / "METADATA.txt").write_text(wheel.read_text("METADATA") or "", encoding="utf-8")
        lines.append(f"{wheel.name} {wheel.version}: {stated if len(stated) < 200 else 'see its folder'}")
    return lines


def _is_notice(wheel: str, path: PurePath) -> bool:
    if wheel == "casadi":
        return path.parts[1:3] == ("include", "licenses") and path.parts[3] in _OF_CASADI
    return bool(_LICENCE_FILE.search(path.name)) and path.suffix not in (".py", ".pyc")


def _fonts(sources: set[Path], folder: Path) -> list[str]:
    """A font carries its own notice."""
    lines = []
    (folder / "fonts").mkdir(exist_ok=True)
    for path in sorted(path for path in sources if path.suffix == ".ttf"):
        names = Font(path).info.names
        (folder / "fonts" / f"{path.stem}.txt").write_text(f"{names.copyright}\n\n{names.license}\n", encoding="utf-8")
        lines.append(f"{names.family}: see fonts/{path.stem}.txt")
    return lines


def _debian_packages(sources: set[Path], folder: Path) -> list[str]:
    if sys.platform != "linux":
        return []
    libraries = [path for path in sources if ".so" in path.name and _is_of_system(path)]
    if not shutil.which("dpkg-query"):
        return [f"{path.name}: see the building system's package of it" for path in sorted(libraries)]
    patterns = [f"*/{path.parent.name}/{path.name}" for path in map(Path, map(os.path.realpath, libraries))]
    packages = sorted({line.split(":")[0] for line in _dpkg("--search", *patterns) if not line.startswith("diversion")})
    for package in packages:
        notice = Path("/usr/share/doc", package, "copyright")
        if not notice.exists():
            sys.exit(f"{notice} is missing, so its library cannot ship. Install {package} with its documents.")
        _copy(notice, folder / "system" / f"{package}.txt")
    shutil.copytree(_DEBIAN_TEXTS, folder / "system" / "common-licenses")
    return _dpkg("--show", "--showformat=${Package} ${Version}: see system/${Package}.txt\n", *packages)


def _is_of_system(path: Path) -> bool:
    return str(path).startswith(("/lib", "/usr/lib")) and not any(part.endswith("-packages") for part in path.parts)


def _dpkg(*words: str) -> list[str]:
    return subprocess.run(["dpkg-query", *words], capture_output=True, text=True, check=False).stdout.splitlines()


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
