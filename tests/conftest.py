import os
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["TBGUI_LANGUAGE"] = "en"

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def cases():
    """Scenarios with answers from an independent method."""
    return ROOT / "tests" / "cases"


@pytest.fixture(scope="session")
def real_data():
    """Publishers' own files, which their licences keep out of the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the publishers' data files are not in ../shared/data")
    return folder


@pytest.fixture
def tbgui(capsys):
    """Runs the command line, and returns (exit status, standard output, standard error)."""
    from tbgui.cli import main

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
