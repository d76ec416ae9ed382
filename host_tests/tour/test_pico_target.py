"""The heap probe and the stand-in sockets, judged by MicroPython itself."""

import re

import pytest

from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.image import PICO_1_27_IMAGE, PICO_IMAGE, ImageError
from steelyard_tools.emulator.rig import Rig
from steelyard_tools.tour import pico

FRAGMENTING = b"""
import gc, micropython, time
gc.collect()
print("at first", gc.mem_free())
kept = [[bytearray(n * 37 % 900), {n: "x" * n}] for n in range(200)]
del kept[20:120]
print("garbage")
time.sleep_ms(50)
gc.collect()
micropython.mem_info()
"""

SERVING = b"""
import micropython, select, socket
listener = socket.socket()
listener.bind(socket.getaddrinfo("0.0.0.0", 7)[0][-1])
listener.listen(1)
poller = select.poll()
poller.register(listener, select.POLLIN)
def has_caller():
    for _ in poller.ipoll(0):
        return True
def serve():
    buffer = bytearray(4)
    has_caller()
    print("listening")
    micropython.heap_lock()
    while not has_caller():
        pass
    micropython.heap_unlock()
    caller = listener.accept()[0]
    micropython.heap_lock()
    while (count := caller.readinto(buffer)) != 0:
        if count:
            caller.write(buffer, 1, count - 1)
    caller.close()
    micropython.heap_unlock()
    print("served")
serve()
"""


@pytest.fixture(params=[PICO_IMAGE, PICO_1_27_IMAGE], ids=lambda image: image.key)
def pico_w(request):
    image = request.param
    try:
        image.cached()
    except ImageError as error:
        pytest.skip(str(error))

    def make(main):
        class Bare(pico.PicoTarget):
            def _make_rig(self, wiring, settings, heap_bytes):
                files = pico._extra_files(wiring, pico.PICO_W_HEAP, "") | {"/main.py": main}
                return Rig(wiring, extra_files=files, installed=False, image=image)

        return Bare(of_board("pico_w"), {})

    return make


def wait_for(target, pattern):
    usb = target.rig.pico.usb
    target.rig.pico.run_until(lambda: re.search(pattern, usb.text))
    return re.search(pattern, usb.text)


def test_the_probe_foretells_what_a_collection_leaves(pico_w):
    target = pico_w(FRAGMENTING)
    assert int(wait_for(target, r"at first (\d+)\s")[1]) == pytest.approx(180_000, abs=1000)
    wait_for(target, "garbage")
    foretold = target.heap()
    free, blocks = wait_for(target, r"(?s)free: (\d+).*max free sz: (\d+)\s").groups()
    assert 100_000 < int(free) < 130_000
    assert foretold.free == pytest.approx(int(free), abs=512)
    assert foretold.largest == pytest.approx(int(blocks) * 16, abs=512)


def test_the_sockets_carry_bytes_both_ways_and_allocate_nothing(pico_w):
    target = pico_w(SERVING)
    wait_for(target, "listening")
    target.run_for(5)
    assert target.network.connect(8) is None
    connection = target.network.connect(7)
    connection.send(b"-abc-de")
    target.run_for(20)
    assert connection.take() == b"abcde"
    assert not connection.closed
    connection.close()
    wait_for(target, "served")
    assert connection.closed
