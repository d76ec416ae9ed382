# mypy: ignore-errors
"""The tour's `network`, which also takes from ESP-IDF's heap what a working radio would.

ESP-IDF's lwIP and Wi-Fi driver are really initialised. Only starting the radio needs hardware.
"""

import _thread
import hashlib
import socket  # noqa: F401  starts lwIP

import esp32
import network
import tour_network
from micropython import const
from tour_network import STA_IF, STAT_NO_AP_FOUND, STAT_WRONG_PASSWORD  # noqa: F401

_THREAD_BYTES = const(512)

needed = 16 * 1600 + 5760  # Wi-Fi buffers and a TCP window: see the manual
_held = _thread.allocate_lock()


class WLAN(tour_network.WLAN):
    def __init__(self, interface: int) -> None:
        super().__init__(interface)
        network.WLAN(interface)

    def connect(self, name: str, password: str) -> None:
        if _held.acquire(False):
            _hold_what_is_left()
        super().connect(name, password)


def _hold_what_is_left() -> None:
    """So that Python cannot grow into it. A thread's stack is the way to take from that heap."""
    hashlib.sha256(bytes(128)).digest()  # the engine's lock is made at its first use
    largest = max(region[2] for region in esp32.idf_heap_info(esp32.HEAP_DATA))
    if largest < needed:
        raise MemoryError(f"the radio needs {needed} bytes, and ESP-IDF has {largest}")
    for size in range(largest - _THREAD_BYTES, largest - 5 * _THREAD_BYTES, -_THREAD_BYTES):
        _thread.stack_size(size)
        try:
            _thread.start_new_thread(_held.acquire, ())
            return
        except OSError:  # the thread's own record needs room too
            pass
    raise MemoryError("the rig cannot hold ESP-IDF's heap back")
