"""What the keys do on the weight screen, and who has the menu."""

from steelyard import __version__
from steelyard.portable import const
from steelyard.refusal import NET_MODE, Refused
from steelyard.ui.api import Api
from steelyard.ui.panel import views
from steelyard.ui.panel.face import COLUMNS, ROWS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.ui.panel.face import Face
    from steelyard.ui.panel.menu import Menu

_NOTICE_MS = const(2500)
_TARE_VIEW_MS = const(3000)
_MENU_MS = const(120_000)


def wrapped(text: str) -> "list[bytes]":
    rows: list[bytes] = []
    for word in text.encode().split():
        if rows and len(rows[-1]) + len(word) < COLUMNS:
            rows[-1] += b" " + word
        else:
            rows += [word[at : at + COLUMNS] for at in range(0, len(word), COLUMNS)]
    return rows


class Operation:
    """A menu belongs to whoever opened it, so a master can never act with the owner's rights."""

    def __init__(self, face: "Face") -> None:
        self._face = face
        self._it = face.instrument
        self._menu: Menu | None = None
        self._notice: list[bytes] = []
        self._notice_ms = self._idle_ms = 0
        self._waiting = False

    def press(self, key: str, long: bool, remote: bool) -> None:
        menu = self._menu
        if remote and menu and menu.api.physical:
            return
        self._notice = []
        self._idle_ms = 0
        try:
            if self._locked_out(not remote):
                self._say("The keys are locked")
            elif not menu:
                api = Api(self._it, physical=not remote)
                command = self._operate("long " + key if long else key, api)
                if command and api.call("command", {"name": command})["waiting"]:
                    self._waiting = True
                    self._say("Waiting for a stable weight")
            elif remote or menu.api.physical:
                self._say(menu.press(key, long))
                if menu.staged:
                    menu.api.call("save", {})
                    menu.pages.pop()
            else:
                menu.pages.clear()
        except Refused as refused:
            self._say(str(refused))
        self._show()

    def tick(self, ms: int) -> None:
        self._idle_ms = min(self._idle_ms + ms, _MENU_MS)
        if self._face.view is views.tare and self._idle_ms >= _TARE_VIEW_MS:
            self._face.view = None
        if self._waiting and not self._it.scale.waiting:
            self._waiting = False
            reason = self._it.scale.outcome.reason
            self._notice = []
            self._say(str(Refused(reason)) if reason else "")
            self._show()
        if self._notice:
            self._notice_ms -= ms
            if self._notice_ms <= 0:
                self._notice = self._notice[ROWS:]
                self._notice_ms = _NOTICE_MS
                self._show()
        elif self._menu:
            if self._idle_ms == _MENU_MS:
                self._menu.pages.clear()
            if not self._menu.pages or self._menu.pages[-1].tick(ms):
                self._show()

    def _operate(self, press: str, api: Api) -> str:
        """Returns the command to give, if any. A master's keys only find the way."""
        face = self._face
        view = face.view
        net = self._it.reading.net_mode
        face.view = None
        if press == "up":
            face.view = views.after(view, self._it.settings)
        elif press == "long up":
            face.view = None if view is views.signal else views.signal
        elif press == "left":
            face.view = views.tare
        elif press == "enter":
            self._open(api).show_groups()
        elif not api.physical or (view and press == "escape"):
            pass
        elif press == "long enter":
            self._say("Steelyard " + __version__)
        elif press == "down":
            return "clear-tare" if net else "tare"
        elif press == "long down":
            return "gross-net"
        elif press == "right":
            return "print"
        elif press == "long right":
            from steelyard.instrument.actions import print_blank_line

            print_blank_line(self._it)
        elif press == "escape":
            return "zero"
        elif net:
            raise Refused(NET_MODE)
        elif press == "long left":
            self._open(api).edit_preset_tare()
        else:
            self._open(api).calibrate_zero()
        return ""

    def _locked_out(self, physical: bool) -> bool:
        return physical and bool(self._it.settings["panel.keys_locked"])

    def _open(self, api: Api) -> "Menu":
        from steelyard.ui.panel.menu import Menu

        menu: Menu = Menu(api)
        self._menu = menu
        return menu

    def _say(self, text: str) -> None:
        self._notice = wrapped(text[:1].upper() + text[1:])
        self._notice_ms = _NOTICE_MS

    def _show(self) -> None:
        menu = self._menu
        if menu and (not menu.pages or self._locked_out(menu.api.physical)):
            self._menu = None
        if self._notice:
            self._face.rows = [b""] + self._notice if len(self._notice) < 3 else self._notice
        else:
            self._face.rows = self._menu.pages[-1].rows() if self._menu else None
