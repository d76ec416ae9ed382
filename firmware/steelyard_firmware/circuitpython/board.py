"""A CircuitPython board as a `steelyard.hardware.Board`, built from its wiring file."""

import os
import sys

import microcontroller
import usb_cdc

from steelyard_firmware import DATA_DIRECTORY
from steelyard_firmware.circuitpython.chips import open_chips
from steelyard_firmware.circuitpython.clock import ticks_us
from steelyard_firmware.circuitpython.lines import UartLine, UsbDataLine
from steelyard_firmware.circuitpython.store import CopyStore
from steelyard_firmware.circuitpython.terminals import (
    HAS_PIO,
    DigitalPins,
    I2cBus,
    PulseCounter,
    PwmOutput,
    pulled_up,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Dac, Witness
    from steelyard_firmware.circuitpython.console import Log
    from steelyard_firmware.circuitpython.wifi_link import WifiLink
    from steelyard_firmware.wiring import Analog, I2c, Wiring


class CircuitPythonBoard:
    def __init__(self, wiring: "Wiring", console: "Log") -> None:
        # Outputs come first, so that they are off even if something else fails.
        self.pins = DigitalPins(wiring.INPUTS, wiring.OUTPUTS, wiring.OUTPUTS_ACTIVE_LOW)
        self.lines: dict[str, UartLine | UsbDataLine] = {
            name: _open_line(line) for name, line in wiring.LINES.items()
        }
        if wiring.USB_PORT and usb_cdc.data:
            self.lines[wiring.USB_PORT] = UsbDataLine(usb_cdc.data)
        i2c = I2cBus(wiring.I2C) if wiring.I2C else None
        self.dac = _open_dac(wiring.ANALOG, i2c)
        chips = open_chips([wiring.CONVERTER] + wiring.MORE_CONVERTERS, i2c)
        self.chip, self.more_chips = chips[0], chips[1:]
        self.pulses = None if wiring.PULSES is None else PulseCounter(wiring.PULSES)
        if wiring.TEMPERATURE is not None:
            from steelyard_firmware.circuitpython.one_wire import Wire
            from steelyard_firmware.drivers.ds18b20 import DS18B20

            self.thermometer = DS18B20(Wire(wiring.TEMPERATURE))
        if wiring.CAN:
            from steelyard_firmware.circuitpython.can import open_can

            self.can = open_can(wiring.CAN)
        self.store = CopyStore(DATA_DIRECTORY, microcontroller.nvm, os.sync)
        self.unique_id = bytes(microcontroller.cpu.uid)
        self.ticks_us = ticks_us
        self._console = console
        switch = wiring.CALIBRATION_SWITCH
        self._switch = None if switch is None else pulled_up(switch)
        self.network: WifiLink | None = None
        if wiring.NETWORK:
            try:
                from steelyard_firmware.circuitpython import wifi_link

                self.network = wifi_link.WifiLink(self.log, lambda: not self.pins.closed)
            except Exception as error:  # the scale and its serial ports are of use without it
                self.log("There is no network", error)

    def calibration_switch(self) -> bool:
        return self._switch is not None and not self._switch.value

    def witness(self) -> "Witness":
        from steelyard_firmware.circuitpython.witness import CircuitPythonWitness

        return CircuitPythonWitness()

    def last_error(self) -> str:
        return self._console.last_error

    def log(self, message: str, error: "Exception | None" = None) -> None:
        self._console.log(message, error)

    def close(self) -> None:
        for line in self.lines.values():
            line.close()


def _open_line(wiring: "dict[str, int]") -> UartLine:
    if HAS_PIO:
        from steelyard_firmware.circuitpython.pio_line import PioLine

        return PioLine(wiring)
    if sys.platform == "Espressif":
        from steelyard_firmware.circuitpython.batched_line import BatchedLine

        return BatchedLine(wiring)
    return UartLine(wiring)


def _open_dac(wiring: "Analog | None", i2c: "I2c | None") -> "Dac | None":
    if wiring and wiring["chip"] == "pwm":
        return PwmOutput(wiring["pin"])
    if wiring and i2c:
        from steelyard_firmware.drivers.mcp4725 import ADDRESS, MCP4725

        return MCP4725(i2c, wiring.get("address", ADDRESS))
    return None
