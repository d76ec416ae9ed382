"""Gives the clients their turns, and decides who may ask for what.

A login is a token in a header, never a cookie, so a browser lends it to no other site. Nor can
another site post JSON here. One that has its own name resolve to this board shows in `Host`.
"""

import json

from steelyard.portable import const, seldom
from steelyard.ui.web.http import Client, Rejected

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Connection
    from steelyard.instrument.instrument import Instrument
    from steelyard.ui.api import Api
    from steelyard.ui.web.http import Head, Steps
    from steelyard.ui.web.logins import Logins
    from steelyard.ui.web.port import Extras

_CHUNK = const(256)
_REPLY_TURNS = const(4)  # for each one that a client gets while it is being listened to


class Server:
    def __init__(self, instrument: "Instrument", page: str, extras: "Extras", places: int) -> None:
        self._instrument = instrument
        self._page = page
        self._extras = extras
        self._places = places
        self._buffer = bytearray(_CHUNK)
        self._clients: list[Client] = []
        self._turn = self._pages_out = 0
        self._guest: Api | None = None
        self._logins: Logins | None = None

    def poll(self, now: int) -> bool:
        """One step of one client. True if a newcomer could have a place."""
        clients = self._clients
        if clients:
            self._turn %= _REPLY_TURNS * len(clients)
            client = clients[self._turn // _REPLY_TURNS]
            self._turn += 1 if client.replying else _REPLY_TURNS
            if not client.poll(now):
                self._drop(client)
        return len(clients) < self._places or self._longest_stay(now).overstay_us(now) > 0

    @seldom
    def admit(self, connection: "Connection", now: int) -> None:
        if len(self._clients) == self._places:
            self._drop(self._longest_stay(now))
        self._clients.append(Client(connection, self._buffer, self._respond, now))

    def hang_up(self, at_once: bool) -> None:
        for client in self._clients[:]:
            client.last = True
            if at_once or not client.replying:
                self._drop(client)

    @seldom
    def _longest_stay(self, now: int) -> Client:
        longest = self._clients[0]
        for client in self._clients:
            if client.overstay_us(now) > longest.overstay_us(now):
                longest = client
        return longest

    @seldom
    def _drop(self, client: Client) -> None:
        self._clients.remove(client)
        client.close()

    def _respond(self, client: Client, words: "list[bytes]", head: "Head", body: bytes) -> "Steps":
        host = head.get(b"host", b"")
        if not self._is_ours(host.split(b":")[0]):
            raise Rejected(403, "use the IP address, or set web.host_name")
        route = words[0] + b" " + words[1].split(b"?")[0]
        if route == b"GET /":
            while self._pages_out == self._places - 1:
                yield  # two stalled pages would leave rp2's stack no memory for Modbus
            self._pages_out += 1
            try:
                with open(self._page, "rb") as file:
                    yield from client.send_file(file)
            except OSError:
                raise Rejected(503, "no page: run steelyard deploy")  # noqa: B904
            finally:
                self._pages_out -= 1
            return
        if route != b"POST /api":
            raise Rejected(404, "there are GET / and POST /api")
        if head.get(b"origin") not in (None, b"http://" + host, b"https://" + host):
            raise Rejected(403, "other sites may not post here")
        try:
            request = json.loads(body.decode())
        except (ValueError, RuntimeError, MemoryError):  # the last two are for deep nesting
            request = None
        kind = head.get(b"content-type", b"").split(b";")[0]
        if kind != b"application/json" or type(request) is not dict:
            raise Rejected(400, "send an object, as application/json")
        yield
        operation = request.get("op")
        if operation in ("status", "info"):
            from steelyard.ui.api import Api

            self._guest = self._guest or Api(self._instrument, False)
            reply = self._guest.answer(request)
        elif type(operation) is str and operation in self._extras:
            reply = self._extras[operation](request)
        else:
            from steelyard.ui.web.logins import Logins

            self._logins = self._logins or Logins(self._instrument)
            reply = yield from self._logins.answer(request, head.get(b"authorization", b""))
        yield
        if len(self._clients) == self._places:
            client.last = True  # so that any number of browsers can take turns at the last place
        yield from client.send_json(200, reply)

    def _is_ours(self, name: bytes) -> bool:
        """No name server has a say in where an address, or localhost, leads."""
        if name.replace(b".", b"").isdigit() or name == b"localhost":
            return True
        return bool(name and name == self._instrument.settings["web.host_name"].lower().encode())
