"""Pack the built executable for download, with a checksum: python -m scripts.pack [FOLDER, by default dist]"""

import hashlib
import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from solver.version import __version__


def pack(dist: Path) -> Path:
    """In the form that the system unpacks by itself, and that keeps links and permissions."""
    built = dist / ("TB Planner.app" if sys.platform == "darwin" else "tbgui")
    if not built.is_dir():
        sys.exit(f"There is no {built}. Build and pack it with: python3 scripts/project.py pack")
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    name = f"tbgui-{__version__}-{system}-{platform.machine().lower()}"
    archive = dist / (f"{name}.tar.gz" if system == "linux" else f"{name}.zip")
    if system == "linux":
        with tarfile.open(archive, "w:gz", compresslevel=6) as packed:
            packed.add(built, built.name, filter=_unowned)
    elif system == "macos":
        subprocess.run(["ditto", "-c", "-k", "--keepParent", built, archive], check=True)
    else:
        shutil.make_archive(str(dist / name), "zip", dist, built.name)
    digest = hashlib.sha256(archive.read_bytes()).hexdigest()
    Path(f"{archive}.sha256").write_bytes(f"{digest}  {archive.name}\n".encode())  # as `sha256sum --check` reads it
    return archive


def _unowned(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


if __name__ == "__main__":
    made = pack(Path(sys.argv[1] if sys.argv[1:] else "dist"))
    print(f"{made} ({made.stat().st_size / 1e6:.0f} MB), and its checksum in {made.name}.sha256")
