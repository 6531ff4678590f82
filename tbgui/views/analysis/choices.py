"""What users choose on a page: a name from the open model, and a range of values."""

from collections import Counter
from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSizePolicy, QWidget

from solver.analysis.quantities import totals_of
from solver.analysis.ranges import Span
from solver.models.formula import names_in, parse_formula
from solver.models.model import Flow, Model, Quantity
from solver.text import tr
from tbgui.widgets.labels import plain_label, quantity_label, shortened
from tbgui.widgets.number_field import NumberField


def inputs_of(model: Model) -> dict[str, Quantity]:
    return {**model.parameters, **model.controls}


def input_labels(model: Model) -> dict[str, str]:
    return {name: quantity_label(name, entry) for name, entry in inputs_of(model).items()}


def total_labels(model: Model) -> dict[str, str]:
    return {key: total.label for key, total in totals_of(model).items()}


def symbol_of(model: Model, name: str) -> str:
    return inputs_of(model)[name].symbol or name


def axis_label(model: Model, name: str) -> str:
    entry = inputs_of(model)[name]
    return ", ".join(filter(None, (quantity_label(name, entry), entry.unit)))


class Choice(QComboBox):
    """Keeps the user's choice for as long as it is on offer. `activated` tells of the user's choices only."""

    def __init__(self, name: str, characters: int = 20) -> None:
        super().__init__()
        self._offered: list[tuple[str, str]] = []
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)
        self.view().setTextElideMode(Qt.TextElideMode.ElideMiddle)

    @property
    def key(self) -> str:
        return self.currentData() or ""

    def offer(self, labels: Mapping[str, str], default: str | None = None) -> bool:
        """Says whether the choice is now another."""
        before = self.currentData()
        if list(labels.items()) != self._offered:
            self._offered = list(labels.items())
            self.clear()
            for key, label in labels.items():
                self.addItem(shortened(label), key)
            self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
            self.setCurrentIndex(max(0, self.findData(before if before in labels else default)))
        return bool(self.currentData() != before)

    def choose(self, key: str) -> None:
        self.setCurrentIndex(self.findData(key))
        self.activated.emit(self.currentIndex())

    def forget(self) -> None:
        self._offered = []
        self.clear()


class SpanFields(QWidget):
    """Two ends. One left empty is automatic, and shows the value in use."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.low, self.high = (NumberField(None, name, optional=True) for name in (tr("From"), tr("To")))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        for text, field in ((tr("from"), self.low), (tr("to"), self.high)):
            field.setFixedWidth(field.width() * 3 // 4)
            field.edited.connect(self.edited)
            layout.addWidget(plain_label(text, wrap=False))
            layout.addWidget(field)

    def span(self, automatic: Span) -> Span:
        ends = []
        for field, end in zip((self.low, self.high), automatic, strict=True):
            field.setPlaceholderText(f"{end:.4g}")
            typed = field.value()
            ends.append(end if typed is None else typed)
        return ends[0], ends[1]

    def forget(self) -> None:
        self.low.set_value(None)
        self.high.set_value(None)


def likely_inputs(model: Model) -> list[str]:
    """All of them, after a transmission parameter and a way out of active TB, which most people want to vary."""
    active = {name for name, entry in model.compartments.items() if entry.active}
    infections = [flow for flow in model.flows if "infections" in flow.counts]
    exits = [flow for flow in model.flows if flow.origin in active and flow.destination not in {None, *active}]

    def parameters_in(flow: Flow) -> list[str]:
        pending, found = [flow.rate], {}
        for formula in pending:
            for used in names_in(parse_formula(formula)):
                if used.name in model.parameters:
                    found[used.name] = True
                elif used.name in model.definitions and model.definitions[used.name].formula not in pending:
                    pending.append(model.definitions[used.name].formula)
        return list(found)

    def commonest(flows: list[Flow]) -> list[str]:
        uses = Counter(name for flow in reversed(flows) for name in parameters_in(flow))
        return [name for name, _ in uses.most_common(1)]

    return list(dict.fromkeys([*commonest(infections), *commonest(exits), *inputs_of(model)]))
