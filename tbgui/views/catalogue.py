"""The window's tabs. Each is imported and built when it is first shown, so that the window starts fast."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtWidgets import QWidget

from solver.text import tr
from tbgui.document import Document
from tbgui.views.base import View

if TYPE_CHECKING:
    from tbgui.window import MainWindow


class Tab(NamedTuple):
    """`panels` says whether the model and parameter panels stay beside it."""

    key: str
    title: str
    tooltip: str
    build: Callable[["MainWindow"], View]
    panels: bool = True


def tabs() -> list[Tab]:
    return [
        Tab("plan", tr("Plan"), tr("The best use of a strategy's controls over time"), _plan),
    ]


def footers(document: Document) -> list[QWidget]:
    """Lines that stay in sight under every tab."""
    return []


def _plan(window: "MainWindow") -> View:
    return View(window.document)
