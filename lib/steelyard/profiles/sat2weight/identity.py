"""Registers 10000-10210: who this is, and how it is locked."""

from binascii import hexlify

from steelyard import RELEASED, __version__
from steelyard.profiles.sat2weight.characters import character
from steelyard.registers.rows import WORD, Block, Register
from steelyard.settings.schema import APPLICATION, BASIC, CALIBRATION, COMMUNICATION, MAINTENANCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument


def _version() -> int:
    major, minor, patch = (int(part) for part in __version__.split("."))
    return major * 10000 + minor * 100 + patch


def _serial(it: "Instrument", n: int) -> int:
    return character(("0" * 13 + hexlify(it.board.unique_id).decode().upper())[-13:], n)


def _mac(it: "Instrument", n: int) -> int:
    return it.board.network.mac[n - 1] if it.board.network else 0


def _open(group: str) -> Register:
    return Register(WORD, lambda it, n: it.locks.allows_remote(group))


def _has_password(group: str) -> Register:
    return Register(WORD, lambda it, n: it.settings["password." + group] is not None)


_VERSION = {
    #: Steelyard's version, high word: 10203 would be 1.2.3.
    10000: Register(WORD, lambda it, n: _version() >> 16),
    #: The low word.
    10001: Register(WORD, lambda it, n: _version() & 0xFFFF),
    #: The year of the release.
    10002: Register(WORD, lambda it, n: RELEASED[0]),
    #: Its month x 100 + its day.
    10003: Register(WORD, lambda it, n: RELEASED[1] * 100 + RELEASED[2]),
}

_SERIAL = {
    #: Serial number, character #: the board's unique identifier in hexadecimal.
    10004: Register(WORD, _serial),
}

_CODE = {
    #: Transmitter code, character #: `STEELYARD`.
    10017: Register(WORD, lambda it, n: character("STEELYARD", n)),
}

_MODEL = {
    #: Model, character #: `SAT2WEIGHT`.
    10030: Register(WORD, lambda it, n: character("SAT2WEIGHT", n)),
}

_BOARDS = {
    #: Additional board 1: 1 if there is an analog output. The maker's codes are not documented.
    10040: Register(WORD, lambda it, n: it.board.dac is not None),
    #: Additional board 2: 1 if there is a network.
    10041: Register(WORD, lambda it, n: it.board.network is not None),
}

_MAC = {
    #: MAC address, byte #; 0 without a network.
    10100: Register(WORD, _mac),
}

_OTHER_MACS = {
    #: Refused: there is no second network port and no Bluetooth, so their addresses read 0.
    10106: Register(WORD, lambda it, n: 0),
}

LOCKS = {
    #: The basic group can be changed through a port.
    10200: _open(BASIC),
    #: It has a password.
    10201: _has_password(BASIC),
    #: The calibration group can be changed through a port.
    10202: _open(CALIBRATION),
    #: The calibration switch is heeded.
    10203: Register(WORD, lambda it, n: it.settings["lock.calibration_switch"]),
    #: The calibration group has a password.
    10204: _has_password(CALIBRATION),
    #: The application group can be changed through a port.
    10205: _open(APPLICATION),
    #: It has a password.
    10206: _has_password(APPLICATION),
    #: The communication group can be changed through a port.
    10207: _open(COMMUNICATION),
    #: It has a password.
    10208: _has_password(COMMUNICATION),
    #: The maintenance group can be changed through a port.
    10209: _open(MAINTENANCE),
    #: It has a password.
    10210: _has_password(MAINTENANCE),
}

BLOCKS = (
    Block(10000, 10003, _VERSION),
    Block(10004, 10016, _SERIAL, stride=1, n=1),
    Block(10017, 10028, _CODE, stride=1, n=1),
    Block(10029, 10029, {}),
    Block(10030, 10039, _MODEL, stride=1, n=1),
    Block(10040, 10099, _BOARDS),
    Block(10100, 10105, _MAC, stride=1, n=1),
    Block(10106, 10117, _OTHER_MACS, stride=1, n=1),
    Block(10118, 10210, LOCKS),
)
