"""A browser: one connection for what its user does, and one that keeps asking for the status."""

import json
import re
from dataclasses import dataclass

from steelyard_tools.tour.clock import Clock
from steelyard_tools.tour.configuration import WEB_PASSWORD
from steelyard_tools.tour.network import Connection, Network
from steelyard_tools.tour.owner import Caller, Message

_PATIENCE_MS = 20_000  # the board's own limit on a reply
_STATUS_PERIOD_MS = 200
_LOGIN_TRIES = 20
_HOST = "127.0.0.2"
_USUAL_HEADERS = (
    "User-Agent: Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko)\r\n"
    "Accept: */*\r\nAccept-Encoding: gzip, deflate\r\nAccept-Language: en-GB,en;q=0.9\r\n"
)


@dataclass(frozen=True)
class Response:
    status: int
    body: bytes


def request(route: str, body: bytes = b"", **changed: str) -> bytes:
    headers = {"Host": _HOST}
    if body:
        headers |= {"Origin": f"http://{_HOST}", "Content-Type": "application/json"}
        headers["Content-Length"] = str(len(body))
    lines = "".join(f"{name}: {value}\r\n" for name, value in (headers | changed).items())
    return f"{route} HTTP/1.1\r\n{lines}{_USUAL_HEADERS}\r\n".encode() + body


class _Client:
    """As a browser does, it asks again if a connection that it had kept turns out to be closed."""

    def __init__(self, network: Network, port: int) -> None:
        self._network = network
        self._port = port
        self._connection: Connection | None = None
        self._request = self._heard = b""
        self._reused = False

    def begin(self, data: bytes) -> None:
        self._reused = bool(self._connection and not self._connection.closed)
        if not self._reused:
            self._connection = self._network.connect(self._port)
        self._request, self._heard = data, b""
        if self._connection:
            self._connection.send(data)

    def response(self) -> Response | None:
        """Status 0 is a connection that was refused or has ended."""
        if not self._connection:
            return Response(0, b"")
        self._heard += self._connection.take()
        head, _, body = self._heard.partition(b"\r\n\r\n")
        length = re.search(rb"(?i)content-length: *(\d+)", head)
        if _ and length and len(body) >= int(length[1]):
            if b"connection: close" in head.lower():
                self.close()
            return Response(int(head.split()[1]), body)
        if self._connection.closed and self._reused and not self._heard:
            self.begin(self._request)
            return None
        return Response(0, b"") if self._connection.closed else None

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None


class Browser(Caller):
    name = "web"

    def __init__(self, clock: Clock, network: Network, port: int) -> None:
        super().__init__(clock)
        self.token = ""
        self.watching = False
        self._user = _Client(network, port)
        self._watcher = _Client(network, port)
        self._asked_ms: float | None = None
        self._next_ms = 0.0
        clock.background.append(self._watch)

    def fetch(self, data: bytes) -> Response:
        responses: list[Response] = []

        def arrived() -> bool:
            responses.extend(filter(None, [self._user.response()]))
            return bool(responses)

        self._user.begin(data)
        if not self._clock.until(arrived, _PATIENCE_MS) or not responses[0].status:
            self._user.close()
            raise self._clock.silence("the web server")
        return responses[0]

    def post(self, message: Message) -> Response:
        login = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        return self.fetch(request("POST /api", json.dumps(message).encode(), **login))

    def exchange(self, request: Message) -> Message:
        response = self.post(request)
        if response.status == 401:
            doing = self._clock.doing
            self.log_in()
            self._clock.doing = doing
            response = self.post(request)
        self._clock.require(response.status == 200, f"status {response.status}: {response.body!r}")
        reply: Message = json.loads(response.body)
        return reply

    def try_password(self, password: str) -> Response:
        """Waits out the pause that follows a wrong one."""
        self._clock.doing = "web login"
        for _ in range(_LOGIN_TRIES):
            response = self.post({"op": "login", "password": password})
            if response.status != 429:
                break
            self._clock.pause(300)
        return response

    def log_in(self) -> None:
        response = self.try_password(WEB_PASSWORD)
        self._clock.require(response.status == 200, f"no login: {response.body!r}")
        self.token = json.loads(response.body)["result"]["token"]

    def stop(self) -> None:
        self.watching = False
        self._clock.until(lambda: self._asked_ms is None, 2 * _PATIENCE_MS)

    def _watch(self) -> None:
        clock = self._clock
        if self._asked_ms is None:
            if self.watching and clock.now_ms >= self._next_ms:
                self._asked_ms = clock.now_ms
                self._watcher.begin(request("POST /api", b'{"op": "status"}'))
            return
        response = self._watcher.response()
        if response or clock.now_ms > self._asked_ms + _PATIENCE_MS:
            if not response or response.status != 200:
                clock.note(clock.report.unanswered, "the page's status request")
                self._watcher.close()
            self._next_ms = max(clock.now_ms, self._asked_ms + _STATUS_PERIOD_MS)
            self._asked_ms = None
