"""The wrapping of every stored file: `STEELYARD <crc32> <version>`, a newline, then JSON.

The checksum covers all that follows it, the version too, so that damage cannot pass for a newer
format. This wrapping never changes; what is inside may, with the version.
"""

import json
from binascii import crc32

from steelyard.refusal import NewerFormat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SEAL_BYTES = 19


def _seal(body: bytes) -> bytes:
    return f"STEELYARD {crc32(body):08x} ".encode()


def wrap(version: int, content: "Any") -> bytes:
    body = f"{version}\n{json.dumps(content)}\n".encode()
    return _seal(body) + body


def unwrap(data: bytes, newest: int) -> "Any":
    """The content. Raises ValueError if the file is damaged, NewerFormat if beyond `newest`."""
    body = data[_SEAL_BYTES:]
    if data[:_SEAL_BYTES] != _seal(body):
        raise ValueError("its checksum does not match")
    version, content = body.split(b"\n", 1)
    if int(version.decode()) > newest:
        raise NewerFormat(version.decode())
    return json.loads(content.decode())
