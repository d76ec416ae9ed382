"""The adapters alone on the emulated Pico, driven by a few lines in place of main.py."""

import itertools

import pytest

from host_tests.emulator.master import pico_wiring
from steelyard_tools.emulator.bench import Violation
from steelyard_tools.emulator.rig import Rig
from steelyard_tools.emulator.uart import Format

pytestmark = pytest.mark.usefixtures("image")

board = pytest.mark.board

PRELUDE = """
import gc, micropython, time, steelyard_wiring
NO_SAMPLE = 1 << 24
from steelyard_firmware.micropython.board import MicroPythonBoard
from steelyard_firmware.micropython.console import Console

board = MicroPythonBoard(steelyard_wiring, Console())
chip, line = board.chip, board.lines["com0"]
data = bytearray(range(255))

def sample():
    while True:
        counts = chip.read(board.ticks_us())
        if counts != NO_SAMPLE:
            return counts
        time.sleep_ms(1)

def start_chip():
    chip.select_rate(80)
    chip.reset(board.ticks_us())
    for _ in range(chip.settle_samples):
        sample()
"""


def rig_running(script, **wiring):
    main = f"{PRELUDE}\n{script}\n".encode()
    return Rig(pico_wiring(**wiring), extra_files={"/main.py": main})


def finish(rig):
    """Run to the end of the script, and return the lines it printed."""
    rig.pico.run_until(lambda: ">>>" in rig.pico.usb.text)
    return rig.pico.usb.text.partition("MicroPython v")[0].splitlines()


def release_in_bits(bus):
    (_, on), (off_ns, off) = bus.driver_changes
    assert (on, off) == (True, False)
    return (off_ns - bus.characters[-1].end_ns) / bus.format.bit_ns


@pytest.mark.parametrize(
    ("chip", "pio"),
    [
        ("ads1232", True),
        pytest.param("hx711", True, marks=board),
        pytest.param("hx711", False, marks=board),
        pytest.param("ads1232", False, marks=board),
    ],
)
def test_samples_and_replies_pass_without_allocating(chip, pio):
    """endail/hx711-pico-c 33: 0xFFFC18 is -1000, and 0 is a sample like any other."""
    script = """
def main():
    line.configure(38400, 8, "E", 1)
    start_chip()
    print("next")
    for _ in range(4):
        micropython.heap_lock()
        counts = sample()
        line.readinto(data)
        line.write(data, 3, 5)
        while line.sending():
            pass
        micropython.heap_unlock()
        print(counts, "next")
main()
"""
    rig = rig_running(script, chip=chip, pio=pio)
    for seen, counts in enumerate([-1000, 0, 0x7FFFFF, -0x800000], 1):
        rig.pico.run_until(lambda seen=seen: rig.pico.usb.text.count("next") == seen)
        rig.chip.counts = counts
    assert finish(rig)[1:] == ["-1000 next", "0 next", "8388607 next", "-8388608 next"]
    assert rig.buses["com0"].received == b"\x03\x04" * 4


@board
@pytest.mark.parametrize(("stall_ms", "waiting"), [(70, 5), (500, 26)])
def test_pio_keeps_up_to_26_samples_through_a_stall_and_stays_in_step(stall_ms, waiting):
    rig = rig_running(f"""
start_chip()
time.sleep_ms({stall_ms})
print(len([n for n in range(30) if chip.read(0) == 4242]), sample())
""")
    rig.chip.counts = 4242
    assert finish(rig) == [f"{waiting} 4242"]


@board
@pytest.mark.parametrize(
    "form", [Format(1200, 7, "O", 2), Format(38400, 8, "E", 1), Format(115200, 8, "N", 1)], ids=str
)
def test_pio_releases_the_driver_on_time_while_the_processor_is_busy_elsewhere(form):
    """micropython-modbus 75, micropython 4389: 255 bytes, and no help from the loop."""
    rig = rig_running(f"""
line.configure({form.baud}, {form.bits}, "{form.parity}", {form.stop_bits})
print(line.write(data, 0, 255))
gc.collect()
time.sleep_ms({int(270 * form.character_ns / 1e6)})
""")
    bus = rig.buses["com0"]
    bus.format = form
    assert finish(rig) == ["255"]
    assert bus.received == bytes(value % 2**form.bits for value in range(255))
    assert 0 < release_in_bits(bus) < 0.5


@board
def test_the_driver_stays_on_through_a_flash_write_that_interrupts_a_reply():
    rig = rig_running("""
line.configure(38400, 8, "E", 1)
line.write(data, 0, 255)
board.store.write("file", bytes(2000))
time.sleep_ms(100)
""")
    finish(rig)
    bus = rig.buses["com0"]
    assert max(b.start_ns - a.end_ns for a, b in itertools.pairwise(bus.characters)) > 30e6
    assert bus.received == bytes(range(255))
    assert 0 < release_in_bits(bus) < 0.5


@board
def test_a_second_write_is_covered_whenever_it_follows_the_first():
    rig = rig_running("""
line.configure(38400, 8, "E", 1)
for gap_us in range(0, 400, 3):
    line.write(data, 0, 1)
    time.sleep_us(gap_us)
    line.write(data, 0, 3)
    time.sleep_ms(3)
""")
    finish(rig)
    bus = rig.buses["com0"]
    assert bus.received == b"\0\0\1\2" * 134
    assert not bus.driver_on


@board
def test_the_rig_catches_a_driver_released_before_the_last_stop_bit():
    script = 'line.close()\nline.configure(38400, 8, "E", 1)\nline.write(data, 0, 2)\n'
    rig = rig_running(script + "time.sleep_us(400)\nline.close()\ntime.sleep_ms(5)")
    with pytest.raises(Violation, match="driver was off during character 1"):
        finish(rig)


@board
def test_the_rig_catches_a_reply_in_another_format():
    rig = rig_running('line.configure(38400, 8, "O", 1)\nline.write(data, 0, 2)\ntime.sleep_ms(5)')
    with pytest.raises(Violation, match="38400 8O1 on a 38400 8E1 line"):
        finish(rig)
