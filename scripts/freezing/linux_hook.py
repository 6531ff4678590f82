"""Runs first in the Linux executable, for a bare system such as a server."""

import os
import sys
from pathlib import Path

# Without any font, the window would be empty boxes.
if "FONTCONFIG_PATH" not in os.environ:
    os.environ.setdefault("FONTCONFIG_FILE", str(Path(vars(sys)["_MEIPASS"], "fonts.conf")))
# As an ordinary Python does. Qt would choose the same, but with a warning.
if not any(os.environ.get(name) for name in ("LC_ALL", "LC_CTYPE", "LANG")):
    os.environ["LC_CTYPE"] = "C.UTF-8"
