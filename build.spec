# `pyinstaller build.spec` makes dist/tbgui/, and on macOS also dist/TB Planner.app. See docs/installing.md.

import shutil
import sys
from pathlib import Path

ROOT, WORK = Path(SPECPATH), Path(workpath)
sys.path.insert(0, str(ROOT))

from scripts.freezing import branding, contents, libraries, licences, ordering, slimming

analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    binaries=libraries.wanted(),
    datas=contents.data_files(),
    hiddenimports=contents.own_modules(),
    excludes=contents.EXCLUDED_MODULES,
    runtime_hooks=[str(ROOT / "scripts" / "freezing" / "linux_hook.py")] if sys.platform == "linux" else [],
)
files = libraries.trimmed(analysis.binaries + analysis.datas)
files = ordering.without_metis(files, WORK)
notices = licences.gather([*files, *analysis.pure], WORK / "licences")
files = slimming.slimmed(files, WORK)

modules, icon = PYZ(analysis.pure), branding.icon_file(WORK)


def executable(name, console):
    return EXE(
        modules,
        analysis.scripts,
        [("X utf8", None, "OPTION")],  # file names are UTF-8 even where no locale is set
        exclude_binaries=True,
        name=name,
        console=console,
        icon=icon,
        version=branding.windows_version(name),
        upx=False,
    )


executables = [executable("tbgui", console=sys.platform != "darwin")]
if sys.platform == "win32":
    executables.append(executable(branding.NAME, console=False))
folder = COLLECT(*executables, files, name="tbgui", upx=False)

# Beside the executable, where they are seen.
shutil.copytree(notices, Path(folder.name, "licences"))
shutil.copytree(ROOT / "resources" / "examples", Path(folder.name, "examples"))
shutil.copy(ROOT / "resources" / "icons" / "tbgui.svg", folder.name)

if sys.platform == "darwin":
    BUNDLE(folder, Tree(str(notices), prefix="licences"), icon=icon, **branding.macos_bundle())
