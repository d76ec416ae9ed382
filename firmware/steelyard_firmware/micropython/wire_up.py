"""Gives a board the parts that its wiring file names. Only the start needs this."""

import sys
import time

from machine import I2C, Pin, unique_id

from steelyard.settings.files import FileStore
from steelyard_firmware import DATA_DIRECTORY
from steelyard_firmware.micropython.parts import open_can, open_chip, open_dac, open_thermometer
from steelyard_firmware.micropython.pins import GpioPins
from steelyard_firmware.micropython.uart import UartLine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard_firmware.micropython.board import MicroPythonBoard
    from steelyard_firmware.micropython.uart import Direction
    from steelyard_firmware.wiring import Wiring


def wire_up(board: "MicroPythonBoard", wiring: "Wiring") -> None:
    # Outputs and lines come first, so that they are off even if something else fails.
    board.pins = GpioPins(wiring.INPUTS, wiring.OUTPUTS, wiring.OUTPUTS_ACTIVE_LOW)
    directions = _directions(wiring.LINES, wiring.PIO)
    board.lines = {
        name: UartLine(line["uart"], line["tx"], line["rx"], directions.get(name))
        for name, line in wiring.LINES.items()
    }
    board.i2c = i2c = _i2c(wiring.I2C)
    board.dac = open_dac(wiring.ANALOG, i2c)
    board.unique_id = unique_id()
    board.ticks_us = time.ticks_us  # type: ignore[attr-defined]
    board.chip = open_chip(wiring.CONVERTER, wiring.PIO, i2c)
    board.more_chips = [
        open_chip(converter, wiring.PIO, None, n + 1)
        for n, converter in enumerate(wiring.MORE_CONVERTERS)
    ]
    if wiring.PULSES is not None:
        from steelyard_firmware.micropython.pulses import open_counter

        board.pulses = open_counter(wiring.PULSES, wiring.PLATFORM)
    if (pin := getattr(wiring, "TEMPERATURE", None)) is not None:  # older files lack the name
        board.thermometer = open_thermometer(pin)
    if wiring.CAN:
        board.can = open_can(wiring.CAN)
    board.store = FileStore(DATA_DIRECTORY)
    switch = wiring.CALIBRATION_SWITCH
    board.switch = None if switch is None else Pin(switch, Pin.IN, Pin.PULL_UP)
    board.network = None
    # The scale and its other ports are of use without either of these.
    if wiring.NETWORK:
        try:
            from steelyard_firmware.micropython.net import link

            board.network = link.Link(wiring.NETWORK, board.log)
        except Exception as error:
            board.log("There is no network", error)
    if wiring.USB_PORT:
        try:
            from steelyard_firmware.micropython import usb_line

            board.lines[wiring.USB_PORT] = usb_line.UsbLine()
        except Exception as error:
            board.log("There is no second USB port", error)
    if sys.platform == "esp32":
        _divide_memory(board, wiring.LINES)


def _divide_memory(board: "MicroPythonBoard", uarts: "dict[str, dict[str, int]]") -> None:
    from steelyard_firmware.micropython import idf_heap

    for name in uarts:
        board.lines[name].configure(9600, 8, "N", 1)  # its driver takes its buffers, and keeps them
    board.heap_bytes = idf_heap.claim(board.network is not None)


def _i2c(bus: "dict[str, int] | None") -> "I2C | None":
    if bus is None:
        return None
    # ESP-IDF waits in whole ticks of 10 ms, rounded down, and the first may be nearly over.
    timeout_us = 20_000 if sys.platform == "esp32" else 1000
    # The stubs lack `timeout`, in microseconds, which both ports take.
    i2c: I2C = I2C(  # type: ignore[call-overload, unused-ignore]
        bus["bus"], sda=Pin(bus["sda"]), scl=Pin(bus["scl"]), freq=400_000, timeout=timeout_us
    )
    return i2c


def _directions(lines: "dict[str, dict[str, int]]", pio: bool) -> "dict[str, Direction]":
    switched = [(name, line) for name, line in lines.items() if line.get("direction") is not None]
    if not switched:
        return {}
    if pio:
        from steelyard_firmware.micropython.pio.direction import PioDirection

        return {
            name: PioDirection(line["direction"], line["tx"], line["uart"])
            for name, line in switched
        }
    from steelyard_firmware.micropython.pin_direction import PinDirection, TickedDirection, Ticker

    if sys.platform == "esp32":
        ticker = Ticker()
        return {name: TickedDirection(line["direction"], ticker) for name, line in switched}
    return {name: PinDirection(line["direction"]) for name, line in switched}
