"""A plot of yearly levels that the mouse can redraw."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QMouseEvent

from tbgui.widgets.plot import Plot


class DragPlot(Plot):
    """`dragged` carries each point that the pressed mouse passes, in the axes' units."""

    dragged = Signal(float, float)
    released = Signal()

    def __init__(self) -> None:
        super().__init__(years=True, log_button=False)
        self._pressed = False
        self.canvas.viewport().installEventFilter(self)
        self.canvas.viewport().setCursor(Qt.CursorShape.SizeVerCursor)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent):
            return False
        box, position = self.item.getViewBox(), self.canvas.mapToScene(event.position().toPoint())
        if event.type() in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick):
            inside = box.sceneBoundingRect().contains(position)
            self._pressed = event.button() == Qt.MouseButton.LeftButton and inside and not self.stale
        if not self._pressed:
            return False
        if event.type() == QEvent.Type.MouseButtonRelease:
            self._pressed = False
            self.released.emit()
        else:
            point = box.mapSceneToView(position)
            self.dragged.emit(point.x(), point.y())
        return True
