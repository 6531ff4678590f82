"""The main window."""

from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QTabWidget, QVBoxLayout, QWidget

from tbgui.document import Document
from tbgui.notices import notices
from tbgui.views import catalogue
from tbgui.views.base import View
from tbgui.widgets.message import Message
from tbgui.workers.runner import activity


class MainWindow(QMainWindow):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.views: dict[str, View] = {}
        self._tabs = catalogue.tabs()
        self.notice = Message(closable=True)
        notices().posted.connect(self.notice.show_text)
        self.tabs = QTabWidget()
        for tab in self._tabs:
            page = QWidget()
            QVBoxLayout(page).setContentsMargins(0, 0, 0, 0)
            self.tabs.addTab(page, tab.title)
        self.tabs.currentChanged.connect(self._enter)
        self.setCentralWidget(QWidget())
        layout = QVBoxLayout(self.centralWidget())
        layout.setContentsMargins(330, 24, 0, 24)
        for part in (self.notice, self.tabs, *catalogue.footers(document)):
            layout.addWidget(part)
        self.resize(1350, 700)
        self._enter(0)

    def show_view(self, key: str) -> View:
        self.tabs.setCurrentIndex([tab.key for tab in self._tabs].index(key))
        return self.views[key]

    def _enter(self, index: int) -> None:
        tab = self._tabs[index]
        if tab.key not in self.views:
            self.views[tab.key] = view = tab.build(self)
            view.navigate.connect(self.show_view)
            self.tabs.widget(index).layout().addWidget(view)  # type: ignore[union-attr]

    def closeEvent(self, event: QCloseEvent) -> None:
        activity().shut_down()
