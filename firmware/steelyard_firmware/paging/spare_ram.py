"""Moves resident bytecode out of an ESP32's heap, into the RAM that is set aside for Bluetooth.

ESP-IDF reserves three regions for its Bluetooth controller (SOC_MEM_BT_* in esp_bt.h), and nothing
touches them until that is started. Bytecode and a module's table of names hold no addresses, so a
function can be pointed at a copy. The two layouts used here are fixed by the .mpy version, since
machine code relies on them too. Gain: see docs/emulated-esp32.md.
"""

import sys
from binascii import hexlify
from struct import pack_into, unpack

from uctypes import bytearray_at  # type: ignore[import-not-found]

from steelyard.portable import const
from steelyard_firmware.paging import pager

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard_firmware.paging.pager import Globals, Loaded

# Offsets in mp_obj_fun_bc_t, and in mp_module_context_t.
_CONTEXT = const(4)
_BYTECODE = const(12)
_NAMES = const(8)

_free = [[0x3FFB0000, 0x3FFB6388], [0x3FFB8000, 0x3FFB9A20], [0x3FFAE6E0, 0x3FFAFF10]]


def offer() -> None:
    """Have the pager use it until the start is over, if this chip and image have it to spare."""
    del sys.modules[__name__]
    if not sys.implementation._machine.endswith("with ESP32"):
        return
    try:
        import bluetooth  # type: ignore[import-not-found]
    except ImportError:  # in such an image the regions hold its own data
        return
    if not bluetooth.BLE().active():
        pager.settle = _settle


def _settle(number: int, value: "Loaded", names: "Globals") -> None:
    """None of the page's functions may be under way."""
    lengths = pager.look_up(pager.CODE, f"page {number}")
    if not lengths:
        return
    members = list(names.values())
    members += value.__dict__.values() if type(value) is type else ()
    for member in members:
        if getattr(member, "__globals__", None) is not names:
            continue
        field = id(member) + _BYTECODE
        head = hexlify(bytearray_at(_word(field), pager.HEAD_BYTES)).decode()
        _move(field, lengths.pop(head, 0))
        _move(_word(id(member) + _CONTEXT) + _NAMES, lengths.pop("", 0))


def _word(address: int) -> int:
    return int(unpack("<I", bytearray_at(address, 4))[0])


def _move(field: int, length: int) -> None:
    """Copy what the word at `field` points to, and point it at the copy."""
    for region in _free if length else ():
        start, end = region
        if start + length <= end:
            region[0] = start + length + (length & 1)  # a table of names is of 16-bit numbers
            bytearray_at(start, length)[:] = bytearray_at(_word(field), length)
            pack_into("<I", bytearray_at(field, 4), 0, start)
            return
