"""Runs first in the Linux executable. Without any font, the window and the report would be empty boxes."""

import os
import sys
from pathlib import Path

if "FONTCONFIG_PATH" not in os.environ:
    os.environ.setdefault("FONTCONFIG_FILE", str(Path(vars(sys)["_MEIPASS"], "fonts.conf")))
