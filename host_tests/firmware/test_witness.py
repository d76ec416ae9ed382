"""Each runtime's witness, against stand-ins for the memory that a reset leaves alone."""

import sys
from types import SimpleNamespace

import pytest


class Rtc:
    kept = b""

    def memory(self, data=None):
        if data is not None:
            self.kept = bytes(data)
        return self.kept


@pytest.mark.parametrize("base", [0x40058000, 0x400D8000, 0], ids=["RP2040", "RP2350", "ESP32"])
def test_micropython_blames_the_marked_code_only_after_a_watchdog_reset(world, monkeypatch, base):
    from steelyard_firmware.micropython import witness

    rtc, words = Rtc(), {base + 0x0C: 0x12345A03}
    monkeypatch.setattr(witness, "machine", SimpleNamespace(RTC=lambda: rtc, mem32=words))
    monkeypatch.setattr(witness, "RP2_BASE", base)

    def after_reset(by_watchdog):
        monkeypatch.setattr(witness, "caused_last_reset", lambda: by_watchdog)
        return witness.open_witness()

    assert after_reset(True).culprit == 0
    after_reset(False).mark(12)
    assert (after_reset(True).culprit, after_reset(False).culprit) == (12, 0)
    after_reset(True).mark(0)
    assert (after_reset(True).culprit, list(words)) == (0, [base + 0x0C])


@pytest.mark.parametrize("has_alarm", [True, False])
def test_circuitpython_blames_the_whole_file_where_the_mark_was_lost(world, monkeypatch, has_alarm):
    monkeypatch.setitem(sys.modules, "microcontroller", SimpleNamespace())
    from steelyard_firmware.circuitpython import witness

    memory = bytearray(1)
    monkeypatch.setattr(witness, "_spare", bytearray(1) if has_alarm else memory)
    alarm = SimpleNamespace(sleep_memory=memory) if has_alarm else None
    monkeypatch.setitem(sys.modules, "alarm", alarm)

    def after(reason):
        reasons = SimpleNamespace(WATCHDOG="watchdog", SOFTWARE="software")
        chip = SimpleNamespace(cpu=SimpleNamespace(reset_reason=reason), ResetReason=reasons)
        monkeypatch.setattr(witness, "microcontroller", chip)
        return witness.CircuitPythonWitness()

    def culprits():
        return [after(reason).culprit for reason in ("power", "software", "watchdog")]

    assert culprits() == [0, 0, 13]
    after("power").mark(2)
    assert culprits() == [0, 2, 2]
    after("power").mark(0)
    assert culprits() == [0, 0, 0]
