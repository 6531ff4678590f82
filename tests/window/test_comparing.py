"""The comparison view."""

import pytest
from PySide6.QtCore import Qt


@pytest.fixture
def window(open_window, solved):
    window = open_window()
    window.show_view("compare")
    solved(window)
    return window


@pytest.mark.parametrize(
    ("willingness", "choice"), [("0.1", "No intervention"), ("1", "Prevention + treatment"), ("20", "All three")]
)
def test_a_willingness_to_pay_buys_a_strategy(window, solved, type_into, willingness, choice):
    view = window.views["compare"]
    assert "choose" not in view.answer.text(), "nothing is recommended before a price is named"
    type_into(view.willingness, willingness)
    row = next(row for row in solved(window).rows if row.strategy.name == choice)
    assert f"choose “{choice}”" in view.answer.text()
    ring = next(series for series in view.plane.series if series.name == "Best buy")
    assert (ring.x[0], ring.y[0]) == (row.averted, row.cost)


def test_a_price_for_one_outcome_is_not_used_for_another(window, solved, type_into):
    view = window.views["compare"]
    type_into(view.willingness, "5")
    view.effect.choose("deaths")
    comparison = solved(window)
    assert view.willingness.value() is None and "per TB death" in view.answer.text()
    assert comparison.rows[1].averted == pytest.approx(comparison.baseline.deaths - comparison.rows[1].deaths)


def test_the_table_sorts_and_a_row_opens_its_plan(window, gui):
    table = window.views["compare"].table
    table.view.sortByColumn(table.rows()[0].index("cost"), Qt.SortOrder.DescendingOrder)
    assert [row[1] for row in table.rows()[1:]] == pytest.approx([782.46, 485.05, 383.45, 353.36, 0], rel=1e-3)
    table.view.setCurrentIndex(table.view.model().index(0, 2))
    gui.keyClick(table.view, Qt.Key.Key_Return)
    gui.waitUntil(lambda: window.views["plan"].answer.text().startswith("“Chemoprophylaxis + treatment”"))


def test_strategies_are_named_added_and_removed(window, solved):
    editor = window.views["compare"].editor
    editor.cell(0, "name").setText("=1+1")
    editor.cell(0, "use u1").setCheckState(Qt.CheckState.Unchecked)
    editor.view.setCurrentCell(1, 0)
    editor.remove_button.click()
    editor.add_button.click()
    editor.cell(2, "budget").setText("100")
    rows = solved(window).rows
    assert len(rows) == 5 and (rows[1].strategy.name, rows[1].strategy.controls) == ("=1+1", ("u2",))
    assert rows[3].cost == pytest.approx(100, rel=1e-3)
    editor.all_button.click()
    assert len(solved(window).rows) == 8 and editor.view.rowCount() == 7


@pytest.mark.parametrize(
    ("column", "text", "cause"), [("name", "All three", "another strategy"), ("budget", "-5", "negative")]
)
def test_a_mistake_in_a_strategy_is_marked_and_changes_nothing(window, column, text, cause):
    view, before = window.views["compare"], window.document.scenario
    view.editor.cell(0, column).setText(text)
    assert cause in view.mistake.text() and view.editor.marked[1] == column
    assert window.document.scenario is before
