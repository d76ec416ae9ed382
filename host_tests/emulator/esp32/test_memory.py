"""idf_heap.py, with ESP-IDF's own heap, Wi-Fi driver, UART drivers and lwIP."""

import ast

import pytest

from steelyard_tools.emulator.esp32 import heap
from steelyard_tools.emulator.esp32.rig import Esp32Rig

pytestmark = pytest.mark.board

# As wire_up does it. The script's `socket` is lwIP's own, which is asked only for loopback.
START = """
import gc, sys, esp32, machine, network
from steelyard_firmware.micropython import idf_heap
from steelyard_firmware.micropython.uart import UartLine
del sys.modules["socket"]
import socket
for uart, tx, rx in ((1, 25, 34), (2, 27, 35)):
    UartLine(uart, tx, rx, None).configure(9600, 8, "N", 1)
network.WLAN(network.STA_IF)
claimed = idf_heap.claim(True)
gc.collect()
room = claimed - gc.mem_alloc()
def idf_free():
    return sum(region[1] for region in esp32.idf_heap_info(esp32.HEAP_DATA))
def fill(count, piece=200):
    chain = None
    for _ in range(count // (piece + 40)):
        chain = (chain, bytes(piece))
    return chain
"""


def run(script):
    """What it has printed last, the sizes of the heap's areas, and the rig's view of the heap."""
    with Esp32Rig(extra_files={"/main.py": (START + script).encode()}, repaid=False) as rig:
        rig.run_until(lambda: ">>>" in rig.console.text, 30_000)
        printed = rig.console.text.partition("result:")
        assert printed[1], printed[0]
        sizes = [area.end - area.start for area in heap.areas(rig.ram())]
        return ast.literal_eval(printed[2].splitlines()[0].strip()), sizes, rig.heap()


def test_python_gets_a_second_area_that_stays_and_leaves_the_network_its_share():
    script = """
before = idf_free()
kept = fill(room - 16_000)  # gaps between the pieces take the rest
idf_heap.check()
del kept
gc.collect()
print("result:", (before, idf_free(), gc.mem_alloc()))
"""
    (before, after, used), sizes, seen = run(script)
    assert before == after >= 35_000
    assert len(sizes) == 2
    assert sum(sizes) >= 112_000
    assert abs(sum(sizes) - used - seen.free) < 2000


def test_lwip_has_room_for_all_its_sockets_beside_a_full_python_heap():
    script = """
kept = fill(room - 20_000)  # the rest is for this script's sockets and page
address = socket.getaddrinfo("127.0.0.1", 502)[0][-1]
listener = socket.socket()
listener.bind(address)
listener.listen(4)
pairs = []
for _ in range(4):
    client = socket.socket()
    client.connect(address)
    pairs.append((client, listener.accept()[0]))
page = bytes(5760)
sent = [server.write(page) for _, server in pairs]
lowest = idf_free()
heard = [sum(len(client.read(576)) for _ in range(10)) for client, _ in pairs]
print("result:", (sent, heard, lowest))
"""
    (sent, heard, lowest), sizes, _ = run(script)
    assert sent == heard == [5760] * 4
    assert len(sizes) == 2
    assert lowest > 0


def test_outgrowing_the_share_is_reported_until_the_memory_is_given_back():
    script = """
kept = fill(room + 8000, 1000)  # which leaves gaps in the first two areas for all else
try:
    idf_heap.check()
    message = ""
except MemoryError as error:
    message = str(error)
starved = idf_free()
del kept
idf_heap.check()
print("result:", (message, starved, idf_free()))
"""
    (message, starved, after), sizes, _ = run(script)
    assert "network's memory" in message
    assert starved < 8192
    assert after >= 35_000
    assert len(sizes) == 2
