import errno

import pytest


class Mcp4725Bus:
    """An I2C bus with an MCP4725 at 0x60, after section 6.1.1 of its datasheet."""

    step = None

    def writeto(self, address, data):
        if address != 0x60:
            raise OSError(errno.EIO)
        first, second = data
        assert first >> 6 == 0, "not a fast-mode write, so it may wear the EEPROM"
        assert first >> 4 == 0, "this powers the output down"
        self.step = first << 8 | second


def test_the_mcp4725_gets_the_nearest_of_its_steps(world):
    from steelyard_firmware.micropython.parts import open_dac

    bus = Mcp4725Bus()
    dac = open_dac({"chip": "mcp4725"}, bus)
    for code, step in ((0, 0), (7, 0), (8, 1), (32768, 2048), (65535, 4095)):
        assert dac.write(code)
        assert bus.step == step
    assert not open_dac({"chip": "mcp4725", "address": 0x61}, bus).write(0)


@pytest.mark.parametrize("active_low", [False, True])
def test_outputs_start_open_and_unwired_ones_are_skipped(world, active_low):
    from steelyard_firmware.micropython.pins import GpioPins

    pins = GpioPins([10, None, 12], [13, None, 15], active_low)
    assert world.outputs == {13: active_low, 15: active_low}
    pins.write_outputs(0b110)
    assert world.outputs == {13: active_low, 15: not active_low}
    assert pins.read_inputs() == 0
    world.drive(12, False)
    assert pins.read_inputs() == 0b100
