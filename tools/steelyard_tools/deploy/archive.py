"""Packs the core into one file.

littlefs gives nearly every file a block of 4 KB, and a Pico W has fewer blocks than Steelyard has
modules. The file begins with a hash table of 512 slots, each the CRC-32 of a path, where its
content starts and its size. A start of 0 is an empty slot, and 1 a directory.
"""

import struct
from binascii import crc32
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from steelyard_tools.deploy import DeployError

PATH = "steelyard/modules.bin"
_PACKAGE = "steelyard/"
_INIT = "steelyard/__init__."
_SLOTS = 512
_SLOT = struct.Struct("<III")


def with_reader(sources: Mapping[str, bytes]) -> dict[str, bytes]:
    reader = Path(__file__).with_name("archive_on_board.py").read_bytes()
    return {**sources, _INIT + "py": sources[_INIT + "py"] + reader}


def pack(modules: Mapping[str, bytes]) -> dict[str, bytes]:
    """The same modules, by path below /lib, with the core's in an archive."""
    inside = {p: data for p, data in modules.items() if p.startswith(_PACKAGE) and _INIT not in p}
    entries: dict[str, tuple[int, int]] = {}
    body = b""
    for path, data in inside.items():
        name = PurePosixPath("/" + path.removeprefix(_PACKAGE))
        entries |= {str(folder): (1, 0) for folder in name.parents}
        entries[str(name)] = (_SLOTS * _SLOT.size + len(body), len(data))
        body += data
    hashed = {crc32(name.encode()): entry for name, entry in entries.items()}
    if len(hashed) < len(entries) or len(hashed) >= _SLOTS:
        raise DeployError("The modules do not fit the archive's table.")
    table: dict[int, bytes] = {}
    for key, entry in hashed.items():
        slot = next(n % _SLOTS for n in range(key, key + _SLOTS) if n % _SLOTS not in table)
        table[slot] = _SLOT.pack(key, *entry)
    head = b"".join(table.get(slot, bytes(_SLOT.size)) for slot in range(_SLOTS))
    return {p: data for p, data in modules.items() if p not in inside} | {PATH: head + body}
