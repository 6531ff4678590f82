"""Every colour of the window. Read them from `colours()` when drawing, never at import."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Colours:
    window: str = "#f3f4f6"
    paper: str = "#ffffff"
    stripe: str = "#f7f8fa"
    text: str = "#1b1f24"
    muted: str = "#59616b"
    faint: str = "#9aa1a9"
    line: str = "#d3d7dc"
    accent: str = "#0072b2"
    info_paper: str = "#e6f1f8"
    good: str = "#00694d"
    good_paper: str = "#e3f4ee"
    warning: str = "#7a4b00"
    warning_paper: str = "#fff3d6"
    error: str = "#a8300a"
    error_paper: str = "#fde9e2"
    baseline: str = "#4d4d4d"
    # Okabe and Ito's colour-blind-safe set without its yellow, then darker hues of Paul Tol's.
    series: tuple[str, ...] = (
        *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9"),
        *("#332288", "#999933", "#882255", "#44aa99"),
    )


_LIGHT = Colours()


def colours() -> Colours:
    return _LIGHT


def series_colour(index: int) -> str:
    series = colours().series
    return series[index % len(series)]


def strategy_colour(row: int) -> str:
    """By place in a comparison, where no intervention is row 0."""
    return series_colour(row - 1) if row else colours().baseline


def apply_theme(application: QApplication) -> None:
    theme, role = colours(), QPalette.ColorRole
    palette = QPalette(QColor(theme.window), QColor(theme.window))
    for roles, colour in (
        ((role.Base, role.ToolTipBase, role.HighlightedText), theme.paper),
        ((role.AlternateBase,), theme.stripe),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), theme.text),
        ((role.PlaceholderText,), theme.muted),
        ((role.Highlight, role.Link, role.Accent), theme.accent),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.faint))
    application.setStyle("Fusion")
    application.setPalette(palette)
