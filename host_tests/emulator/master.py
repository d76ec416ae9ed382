"""A Modbus RTU master on an emulated bus. uModbus builds the requests and judges the replies."""

import dataclasses

from umodbus.client.serial import rtu

from steelyard_tools.deploy.wiring import of_board

WEIGHT = 0
STATUS = 4
CAPTURE_ZERO = 210
CAPTURE_POINT = 214
STATE = 21300
GLITCHES = 21306
LOST = 21308
RESETS = 21310
ERRORS = 21312

STABLE = 1 << 0
SIGNAL_STABLE = 1 << 8
CONVERTER_FAULT = 1 << 10
NO_WEIGHT = 9_999_999

COUNTS_AT_4000 = 1_717_987
CALIBRATED = {
    "scale.decimals": "3",
    "scale.capacity": "10kg",
    "calibration.zero_mvv": "0",
    "calibration.points": "2:10kg",
    "motion.time_ms": "100",
}


def pico_wiring(chip="hx711", pio=True):
    return dataclasses.replace(of_board("pico").with_converter(chip), pio=pio)


class Master:
    def __init__(self, rig, port="com0"):
        self._pico = rig.pico
        self.bus = rig.buses[port]

    def read(self, address, count=1):
        return self._ask(rtu.read_holding_registers(1, address, count))

    def read_long(self, address):
        high, low = self.read(address, 2)
        return int.from_bytes(bytes([*divmod(high, 256), *divmod(low, 256)]), "big", signed=True)

    def write_long(self, address, value):
        self._ask(rtu.write_multiple_registers(1, address, list(divmod(value, 65536))))

    def wait_for_status(self, bit, timeout_ms=3000):
        self._pico.run_until(lambda: self.read(STATUS)[0] & bit, timeout_ms)

    def _ask(self, request):
        reply = self.bus.exchange(request, timeout_ms=1000)
        assert reply, "no reply"
        return rtu.parse_response_adu(reply, request)
