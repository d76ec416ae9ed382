"""The wrapping of every stored file: `STEELYARD <crc32> <version>`, a newline, then JSON.

The checksum covers all that follows it, the version too, so that damage cannot pass for a newer
format. This wrapping never changes; what is inside may, with the version.
"""

import json
import sys
from binascii import crc32

from steelyard.refusal import NewerFormat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from steelyard.hardware import Store
    from steelyard.settings.kinds import Value

_SEAL_BYTES = 19
_PIECE_BYTES = 200
_DAMAGED_COPIES = 3


def _seal(checksum: int) -> bytes:
    return f"STEELYARD {checksum:08x} ".encode()


class _Scattered:
    """Stands in for bytes where the heap has no gap for them. `FileStore` takes only slices."""

    def __init__(self, pieces: "list[bytes]") -> None:
        self._pieces = pieces

    def __len__(self) -> int:
        return sum(len(piece) for piece in self._pieces)

    def __getitem__(self, span: "slice[int, int, None]") -> bytes:
        data = b""
        at = 0
        for piece in self._pieces:
            data += piece[max(0, span.start - at) : max(0, span.stop - at)]
            at += len(piece)
        return data


def wrap(version: int, content: "Value") -> bytes:
    """Dictionaries go in item by item: the free heap of a board in use is all in small gaps."""
    pieces = [b""]  # the seal's place
    # What is left of each dictionary that has been opened.
    unfinished: list[Iterator[tuple[object, object]]] = []
    text = f"{version}\n"
    while True:
        opens = isinstance(content, dict) and content
        if opens:
            unfinished.append(iter(content.items()))
        text += "{" if opens else json.dumps(content)
        item = None
        while unfinished and not item:
            for item in unfinished[-1]:  # noqa: B007  not every board has next(..., None)
                break
            else:
                unfinished.pop()
                text += "}"
        if not item:
            break
        text += ("" if opens else ", ") + json.dumps(str(item[0])) + ": "
        content = item[1]
        if len(text) > _PIECE_BYTES:
            pieces.append(text.encode())
            text = ""
    pieces.append((text + "\n").encode())
    checksum = 0
    for piece in pieces:
        checksum = crc32(piece, checksum)
    pieces[0] = _seal(checksum)
    try:
        return b"".join(pieces)
    except MemoryError:
        if sys.implementation.name != "micropython":  # CircuitPython's store needs real bytes
            raise
        return _Scattered(pieces)  # type: ignore[return-value]


def unwrap(data: bytes, newest: int) -> "Value":
    """The content. Raises ValueError if the file is damaged, NewerFormat if beyond `newest`."""
    body = data[_SEAL_BYTES:]
    if data[:_SEAL_BYTES] != _seal(crc32(body)):
        raise ValueError("its checksum does not match")
    version, content = body.split(b"\n", 1)
    if int(version.decode()) > newest:
        raise NewerFormat(version.decode())
    try:
        return json.loads(content.decode())
    except RuntimeError:
        raise ValueError("it is nested too deeply")  # noqa: B904  MicroPython cannot chain


def keep_damaged(store: "Store", name: str) -> None:
    """Copy a damaged file aside, before it is replaced. The last of three copies is reused."""
    data = store.read(name) or b""
    for number in range(1, _DAMAGED_COPIES + 1):
        copy = f"{name}.damaged{number}"
        there = store.read(copy)
        if there == data:
            return
        if there is None:
            break
    store.write(copy, data)
