"""Checks the password, and gives each login its own `Api`, and so its own draft."""

import os
from binascii import hexlify, unhexlify
from hashlib import sha256

from steelyard.portable import const
from steelyard.ticks import elapsed_us
from steelyard.ui.api import Api
from steelyard.ui.web.http import Rejected

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.kinds import Value
    from steelyard.ui.api import Message
    from steelyard.ui.web.http import Steps

ROUNDS = const(1000)  # stored hashes depend on it
MAX_PASSWORD = const(64)  # bytes: one block of SHA-256
_ROUNDS_PER_STEP = const(25)
_MAX_LOGINS = const(4)
_IDLE_S = const(1800)
_LONGEST_PAUSE_S = const(60)


def _derive(password: bytes, salt: bytes) -> "Steps":
    """PBKDF2-HMAC-SHA256 as a number, a few rounds at a step."""
    key = password + bytes(MAX_PASSWORD - len(password))
    inner = bytes(byte ^ 0x36 for byte in key)
    yield
    outer = bytes(byte ^ 0x5C for byte in key)
    block = salt + b"\0\0\0\1"
    result = 0
    for done in range(ROUNDS):
        if not done % _ROUNDS_PER_STEP:
            yield
        block = sha256(outer + sha256(inner + block).digest()).digest()
        result ^= int.from_bytes(block, "big")
    return result


class Logins:
    def __init__(self, instrument: "Instrument") -> None:
        self._instrument = instrument
        self._logins: list[tuple[int, bytes, Api]] = []  # by the second of their last use
        self._hash = ""  # of the password that they gave
        self._second = self._closed_until = self._pause_s = 0
        self._counted_to = instrument.board.ticks_us()
        instrument.add_chore(self._count_time)

    def answer(self, request: "Message", authorization: bytes) -> "Steps":
        stored = self._instrument.settings["web.password_hash"]
        logins = self._logins
        if stored != self._hash:
            self._hash = stored
            logins.clear()
        if request.get("op") == "login":
            return {"result": {"token": (yield from self._log_in(request.get("password")))}}
        for login in logins:
            if login[1] == authorization:
                logins.remove(login)
                if request.get("op") == "logout":
                    return {"result": {}}
                logins.append((self._second, login[1], login[2]))
                return login[2].answer(request)
        raise Rejected(401, "log in first")

    def _log_in(self, password: "Value") -> "Steps":
        """A try counts as wrong from its start, so nothing is gained by making several at once."""
        stored = self._hash
        if not stored:
            raise Rejected(403, "no password is set: run steelyard deploy")
        if self._second < self._closed_until:
            raise Rejected(429, f"wait {self._closed_until - self._second} s before trying again")
        self._pause_s = min(2 * self._pause_s or 1, _LONGEST_PAUSE_S)
        self._pause()
        try:
            given = password.encode()
        except (AttributeError, ValueError):
            given = b""
        derived = yield from _derive(given[:MAX_PASSWORD], unhexlify(stored[:32]))
        if derived != int(stored[32:], 16) or len(given) > MAX_PASSWORD or stored != self._hash:
            self._pause()
            raise Rejected(401, "the password is wrong")
        self._closed_until = self._pause_s = 0
        token = hexlify(os.urandom(16))
        self._logins.append((self._second, b"bearer " + token, Api(self._instrument, False)))
        del self._logins[:-_MAX_LOGINS]
        return token.decode()

    def _pause(self) -> None:
        self._closed_until = self._second + self._pause_s + 1  # this second is partly gone

    def _count_time(self, now: int) -> bool:
        if elapsed_us(now, self._counted_to) >= 1_000_000:
            self._counted_to = now
            self._second += 1
            if self._logins and self._second - self._logins[0][0] > _IDLE_S:
                del self._logins[0]
        return True
