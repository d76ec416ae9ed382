"""As much of GDB's remote protocol as it takes to stop QEMU, and to read and write its memory."""

import re
import socket

from steelyard_tools.emulator.esp32 import QemuError

_PIECE_BYTES = 1024
_PATIENCE_S = 120
_PACKET = re.compile(rb"\$([^#]*)#..", re.DOTALL)


class Debugger:
    """Commands that need no answer are sent along with the next one that does."""

    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._unsent: list[str] = []
        self._received = b""
        connection.settimeout(_PATIENCE_S)
        self._unsent.append("Qqemu.PhyMemMode:1")  # or writes would not reach the peripherals

    def read(self, address: int, count: int) -> bytes:
        end = address + count
        starts = range(address, end, _PIECE_BYTES)
        pieces = self._ask([f"m{at:x},{min(_PIECE_BYTES, end - at):x}" for at in starts])
        return bytes.fromhex("".join(pieces))

    def read_each(self, *places: tuple[int, int]) -> list[bytes]:
        """Short pieces, by address and count, in one exchange."""
        return [bytes.fromhex(text) for text in self._ask([f"m{a:x},{n:x}" for a, n in places])]

    def write(self, address: int, data: bytes) -> None:
        for at in range(0, len(data), _PIECE_BYTES):
            piece = data[at : at + _PIECE_BYTES]
            self._unsent.append(f"M{address + at:x},{len(piece):x}:{piece.hex()}")

    def write_word(self, address: int, value: int) -> None:
        self.write(address, (value & 0xFFFFFFFF).to_bytes(4, "little"))

    def registers(self, core: int) -> bytes:
        self._unsent.append(f"Hg{core + 1}")
        return bytes.fromhex(self._ask(["g"])[0])

    def watch(self, address: int, on: bool) -> None:
        """It stops before the write, so the watch must be taken off to get past it."""
        self._unsent.append(f"{'Z' if on else 'z'}2,{address:x},4")

    def run(self) -> int:
        """Until a watched word is about to be written, and return its address.

        Interrupting QEMU instead would race with its watchpoints, and make runs differ.
        """
        self._ask([], then="c")
        reason = self._packet()
        if not (found := re.search("watch:([0-9a-f]+)", reason)):
            raise QemuError(f"QEMU has stopped for a reason of its own: {reason}")
        return int(found[1], 16)

    def _ask(self, commands: list[str], then: str = "") -> list[str]:
        told, self._unsent = self._unsent, []
        packets = [text.encode() for text in (*told, *commands, then) if text]
        try:
            self._connection.sendall(b"".join(b"$%s#%02x" % (p, sum(p) & 255) for p in packets))
        except OSError as error:
            raise QemuError(f"QEMU does not listen: {error}") from error
        for command in told:
            if (answer := self._packet()) != "OK":
                raise QemuError(f"QEMU answers {answer!r} to {command[:40]}")
        return [self._packet() for _ in commands]

    def _packet(self) -> str:
        while not (found := _PACKET.search(self._received)):
            self._receive()
        self._received = self._received[found.end() :]
        return found[1].decode()

    def _receive(self) -> None:
        try:
            data = self._connection.recv(65536)
        except OSError as error:
            raise QemuError(f"QEMU does not answer: {error}") from error
        if not data:
            raise QemuError("QEMU has ended")
        self._received += data
