"""The instruction loop in C against rp2040py's, and what else a `Pico` offers to a test."""

import shutil
import struct

import pytest

from host_tests.emulator import master as m
from steelyard_tools.emulator import fast_core
from steelyard_tools.emulator.bench import Violation
from steelyard_tools.emulator.flash import CIRCUITPYTHON_LAYOUT, PICO_W_LAYOUT, Layout
from steelyard_tools.emulator.image import CIRCUITPYTHON_IMAGE, PICO_1_27_IMAGE, ImageError
from steelyard_tools.emulator.pico import RAM_START, Pico
from steelyard_tools.emulator.rig import Rig

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")

WORK = b"""
import machine, time
dog = machine.WDT(timeout=500)
timer = machine.Timer(period=1, callback=lambda timer: dog.feed())
print(7**40 // -12345, -1000 // 7, 1000 % -7, 2.5**1.5, sorted("steelyard"))
with open("note", "w") as file:
    file.write("kept")
time.sleep_ms(3)
print("done", time.ticks_us())
"""
READ_WEIGHT = bytes.fromhex("01 03 0000 0002 c40b")


def run_script(image, source, **options):
    pico = Pico(image, {"/main.py": b"import time\ntime.sleep_ms(200)\n" + source}, **options)
    pico.run_until(lambda: ">>>" in pico.usb.text)
    return pico


def cached_or_skip(image):
    try:
        return image.cached()
    except ImageError as error:
        pytest.skip(str(error))


@needs_cc
def test_both_cores_end_a_script_at_the_same_time_with_the_same_registers_and_ram(image):
    ours, theirs = (run_script(image, WORK, fast=fast) for fast in (True, False))
    assert (ours.fast, theirs.fast) == (True, False)
    assert f"{7**40 // -12345} -143 -1 3.952847" in ours.usb.text
    assert ours.usb.text == theirs.usb.text
    assert (ours.now_ns, ours.registers) == (theirs.now_ns, theirs.registers)
    assert ours.ram == theirs.ram


@needs_cc
@pytest.mark.board
def test_both_cores_run_the_firmware_alike(image):
    def run(fast):
        rig = Rig(settings={"calibration.zero_mvv": "0", "calibration.points": "2:9kg"}, fast=fast)
        rig.chip.counts, rig.chip.noise = 1_717_987, 40
        rig.start()
        bus = rig.buses["com0"]
        replies = [(bus.exchange(READ_WEIGHT, 1000), list(bus.characters)) for _ in range(20)]
        assert all(len(reply) == 9 for reply, _ in replies)
        # rp2040py's carry is wrong after a shift by 0, and an interrupt leaves flags on the stack.
        below_the_stack = rig.pico.ram[: 0x40000 - 0x1000]
        return replies, rig.pico.now_ns, rig.pico.registers, bytes(below_the_stack)

    assert run(True) == run(False)


def delay_loop(image, turns, paused=False):
    """How long a PIO delay loop of 4 us a turn holds a pin high, in microseconds."""
    script = """
import machine, rp2, time
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def pulse():
    pull()
    mov(y, osr)
    set(pins, 1)
    label("delay")
    jmp(y_dec, "delay")[3]
    set(pins, 0)
state = rp2.StateMachine(0, pulse, freq=1_000_000, set_base=machine.Pin(2))
state.active(1)
"""
    pico = run_script(image, script.encode())
    edges = []
    pico.watch(2, lambda level: edges.append(pico.now_ns / 1000))
    pico.usb.send(f"state.put({turns})\r".encode())
    pico.run_until(lambda: edges)
    pico.usb.send(b"state.active(0); time.sleep_ms(50); state.active(1)\r" * paused)
    pico.run_until(lambda: len(edges) == 2)
    return edges[1] - edges[0]


def test_a_pio_delay_that_is_passed_over_keeps_its_length_and_can_be_paused(image):
    assert delay_loop(image, 25_000) == pytest.approx(1 + 4 * 25_001, abs=0.01)
    assert delay_loop(image, 25_000, paused=True) == pytest.approx(150_000, abs=300)


def test_without_a_compiler_it_warns_and_runs_on_rp2040py(image, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(fast_core, "library", fast_core.library.__wrapped__)
    with pytest.warns(UserWarning, match="no C compiler"):
        pico = Pico(image, {})
    pico.run_for(1)
    assert not pico.fast


@pytest.mark.parametrize("fast", [True, False])
def test_an_undefined_instruction_is_a_violation(image, fast):
    script = b"@micropython.asm_thumb\ndef crash():\n data(2, 0xDE00)\ncrash()"
    with pytest.raises(Violation, match="halted at 0x200"):
        run_script(image, script, fast=fast)


class Doubler:
    value = 0

    def read(self, offset):
        return 2 * self.value + offset

    def write(self, offset, value):
        self.value = 100 // value


def test_a_peripheral_can_be_added_and_its_exception_ends_the_run(image):
    pico = run_script(image, b"from machine import mem32")
    pico.attach(0x40070000, Doubler())
    pico.usb.send(b"mem32[0x40070000] = 5; print('got', mem32[0x40070004])\r")
    pico.run_until(lambda: "got 44" in pico.usb.text)
    pico.usb.send(b"mem32[0x40070000] = 0\r")
    with pytest.raises(ZeroDivisionError):
        pico.run_for(100)
    for taken_or_wrong in (0x40070000, 0x40054000, 0x40074004, RAM_START):
        with pytest.raises(ValueError, match="free 16 KB block"):
            pico.attach(taken_or_wrong, Doubler())


def test_the_ram_can_be_read(image):
    script = b"import uctypes\nkept = bytearray(b'\\1\\2\\3\\4')\nprint(uctypes.addressof(kept))"
    pico = run_script(image, script)
    address = int(pico.usb.text.split()[0])
    assert struct.unpack_from(">I", pico.ram, address - RAM_START) == (0x01020304,)


def test_a_pico_ws_volume_is_smaller_and_erases_are_recorded(image):
    script = b"import os\nopen('new', 'w').write('x' * 5000)\nprint(os.statvfs('/')[2], 'blocks')"
    pico = run_script(image, script, layout=PICO_W_LAYOUT)
    assert "212 blocks" in pico.usb.text
    assert set(pico.flash.files()) == {"/main.py", "/new"}
    assert {round((end - start) / 1e6) for start, end in pico.flash.erases} == {45}


def test_a_ready_made_volume_is_taken_if_it_fits(image):
    volume = Pico(image, {"/a": b"b"}).flash.volume
    assert Pico(image, volume).flash.files() == {"/a": b"b"}
    with pytest.raises(ValueError, match="does not fit"):
        Pico(image, volume, layout=PICO_W_LAYOUT)
    with pytest.raises(ValueError, match="inside the 2 MB"):
        Layout(0x1FF000, 8192)


def test_a_profile_tells_sleep_from_work(image):
    pico = run_script(image, b"")
    assert pico.profile(10)[None] > 900
    pico.usb.send(b"while True: pass\r\r")
    pico.run_for(20)
    samples = pico.profile(10)
    assert (None in samples, samples.total()) == (False, pytest.approx(1000, abs=1))


def test_micropython_1_27_boots():
    pico = run_script(cached_or_skip(PICO_1_27_IMAGE), b"import sys\nprint(sys.implementation)")
    assert "version=(1, 27, 0" in pico.usb.text
    assert f"_mpy={PICO_1_27_IMAGE.mpy_version}" in pico.usb.text


@pytest.mark.board
def test_the_firmware_weighs_on_micropython_1_27():
    cached_or_skip(PICO_1_27_IMAGE)
    rig = Rig(settings=m.CALIBRATED, image=PICO_1_27_IMAGE)
    rig.chip.counts = m.COUNTS_AT_4000
    rig.start()
    master = m.Master(rig)
    master.wait_for_status(m.STABLE)
    assert master.read_long(m.WEIGHT) == 4000


@needs_cc
@pytest.mark.board
def test_circuitpython_boots():
    pico = Pico(cached_or_skip(CIRCUITPYTHON_IMAGE), b"", layout=CIRCUITPYTHON_LAYOUT)
    pico.run_until(lambda: pico.usb.connected, 20_000)
    pico.run_for(1500)
    pico.usb.send(b"\r")
    pico.run_until(lambda: "CircuitPython 10.0.0" in pico.usb.text)
