"""Carries out a write in the maker's order: limits, then protection, then the change itself."""

from steelyard import refusal
from steelyard.portable import const
from steelyard.profiles.ramsey.options import options
from steelyard.profiles.ramsey.rows import Packed
from steelyard.protocols.modbus.server import DEVICE_FAILURE, ILLEGAL_VALUE, ModbusError
from steelyard.refusal import BAD_VALUE, Refused
from steelyard.settings.draft import Draft
from steelyard.settings.schema import CALIBRATION, find
from steelyard.settings.units import rounded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.registers.rows import Register

    Limits = tuple[float, float]

MOST_PLACES = const(12)


def _for_operators(address: int) -> bool:
    return address in (0, 49, 50, 55, 65, 67, 380) or 260 <= address <= 280 or 383 <= address <= 395


def write(it: "Instrument", writes: "list[tuple[int, Register, int, bytes]]") -> bool:
    """Each is an address, its row, its `n` and its bytes. False if nothing could be done."""
    draft = Draft(it.settings, it.notes)
    access = options(it).access
    calibrates = False
    try:
        for _, row, n, data in writes:
            value = data if isinstance(row, Packed) else int.from_bytes(data, "big")
            if row.write:
                row.write(it, draft, n, value)  # type: ignore[arg-type]  # a Packed takes bytes
        for _, row, _, _ in writes:
            if hasattr(row, "check"):  # of what the whole request leaves
                row.check(draft)
        for key, value in draft.changes.items():
            calibrates = calibrates or find(key).group == CALIBRATION
            if not find(key).allows(value):
                raise Refused(BAD_VALUE)
        for address, row, _, _ in writes:
            if access != "full" and not (access == "limited" and _for_operators(address)):
                raise Refused(refusal.LOCKED)
            if row.group and not hasattr(row, "key"):  # a setting is asked about below
                it.locks.require_remote(row.group)
        it.locks.require_changes(draft.changes)
        draft.commit()
    except Refused as refused:
        if refused.reason == BAD_VALUE:
            raise ModbusError(ILLEGAL_VALUE)  # noqa: B904  MicroPython cannot chain
        if refused.reason == refusal.NOT_SAVED:
            raise ModbusError(DEVICE_FAILURE)  # noqa: B904
        reason = refused.reason
    else:
        reason = 0
    if calibrates:
        it.scale.calibration_outcome.report(refusal.OTHER_CALIBRATION, reason)
    return not reason


def decimal_of(data: bytes) -> "tuple[int, int]":
    """The shortest decimal number that gives this float, as numerator and denominator."""
    exponent = (data[0] << 1 | data[1] >> 7) & 0xFF
    if exponent == 0xFF:
        raise Refused(BAD_VALUE)
    mantissa = (data[1] | 0x80) << 16 | data[2] << 8 | data[3]
    step, per = (1 << exponent - 150, 1) if exponent >= 150 else (1, 1 << 150 - exponent)
    for places in range(MOST_PLACES + 1):
        power = 10**places
        digits = rounded(mantissa * step * power, per)
        if 2 * abs(digits * per - mantissa * step * power) < step * power:
            break
    return -digits if data[0] & 0x80 else digits, power


def steps_of(data: bytes, size: "tuple[int, int]", limits: "Limits") -> int:
    """A float as a setting's steps, `size` of which make a unit. Limits are good to 0.001."""
    digits, power = decimal_of(data)
    if not round(limits[0] * 1000) * power <= digits * 1000 <= round(limits[1] * 1000) * power:
        raise Refused(BAD_VALUE)
    return rounded(digits * size[0], power * size[1])
