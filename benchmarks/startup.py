"""The executable, from its launch to a solved example on screen: python -m benchmarks.startup [EXECUTABLE]

It runs `tbgui selftest --window`, which reports when the example has been drawn, and then opens every view and starts
another solve. The memory is the peak over all of that. On Linux without a display, it starts Xvfb.
"""

import contextlib
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

from scripts.check_download import virtual_display

ROUNDS = 7
SECONDS_AT_MOST = 3
MEGABYTES_AT_MOST = 400


def launch(executable: Path) -> float:
    start = time.perf_counter()
    with subprocess.Popen([executable, "selftest", "--window"], stdout=subprocess.PIPE, encoding="utf-8") as process:
        lines = [(time.perf_counter() - start, line) for line in process.stdout or ()]
    if process.returncode:
        sys.exit("".join(line for _, line in lines) or "The executable failed.")
    return lines[1][0]  # the first line gives the version


def peak_megabytes() -> float | None:
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def main(executable: Path) -> None:
    if not executable.exists():
        sys.exit(f"There is no {executable}. Build it with: python3 scripts/project.py build")
    with contextlib.ExitStack() as stack:
        if sys.platform == "linux" and not os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}:
            os.environ["DISPLAY"] = stack.enter_context(virtual_display())
        seconds = [launch(executable) for _ in range(ROUNDS)]
        memory = peak_megabytes()
    print(f"to a solved example on screen: {statistics.median(seconds):.2f} s, the median of {ROUNDS} launches", end="")
    print(f" (first {seconds[0]:.2f}, fastest {min(seconds):.2f}; target: at most {SECONDS_AT_MOST} s)")
    if memory is not None:
        print(f"peak resident memory: {memory:.0f} MB (target: at most {MEGABYTES_AT_MOST} MB)")


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else f"dist/tbgui/tbgui{'.exe' if sys.platform == 'win32' else ''}"))
