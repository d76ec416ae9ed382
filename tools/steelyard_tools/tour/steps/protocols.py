"""Command protocols, continuous formats and tickets: on the ports that have them, and on one that
the owner changes over for a while."""

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial, reduce

from steelyard.settings.schema.ports import CONTINUOUS
from steelyard_tools.tour.makers import SPAN_KG
from steelyard_tools.tour.masters import SerialMaster, read, refused, write
from steelyard_tools.tour.target import Line, Stream
from steelyard_tools.tour.visit import Step, Visit

_UDP_PORT = 9001
_TURN_ROUND_MS = 3


def _xor(data: bytes) -> int:
    return reduce(operator.xor, data)


def _laumas(address: int, command: str) -> bytes:
    body = f"{address:02}{command}".encode()
    return b"$%s%02X\r" % (body, _xor(body))


def _dingsong(address: int, command: str) -> bytes:
    body = bytes([2, 64 + address]) + command.encode()
    return body + bytes([_xor(body) | 0x40, 3])


def _mt_sics(address: int, command: str) -> bytes:
    return command.encode() + b"\r\n"


_LAUMAS = "t n p D a f g 002000A F01 MEM KEY KDIS FRE NET GROSS ZERO z s005000 HELLO"
_DINGSONG = "A B C D T001 U0011234 K04 K06 V301231235900 Q"
_MT_SICS = 'I0;I1;I2;I3;I4;I5;SI;ZI;TI;TA;TA 250 g;TAC;D "tour";DW;K 2;K 3;K 1;K 4;HELLO;SIR;@'

# How a request is framed; those to give while the load moves, and at rest; how a reply ends.
DIALECTS: dict[str, tuple[Callable[[int, str], bytes], list[str], list[str], bytes]] = {
    "laumas-ascii": (_laumas, _LAUMAS.split(), ["ZERO", "z", "GROSS"], b"\r"),
    "laumas-ascii-td": (_laumas, ["p", "t"], [], b"\r"),
    "dingsong": (_dingsong, _DINGSONG.split(), ["K02"], b"\3"),
    "dingsong-unchecked": (_dingsong, ["A"], [], b"\3"),
    "mt-sics": (_mt_sics, _MT_SICS.split(";"), ["S", "Z", "T", "SR", "@"], b"\r\n"),
}


class _LineStream:
    def __init__(self, line: Line) -> None:
        self._line = line

    def send(self, data: bytes) -> None:
        self._line.send(data)

    def take(self) -> bytes:
        return bytes(character.value for character in self._line.take())


def steps(visit: Visit) -> Iterator[Step]:
    ports = [*visit.target.lines, *(["tcp"] if visit.target.network else [])]
    for port in ports:
        protocol = visit.settings[f"{port}.protocol"]
        if protocol in DIALECTS or protocol in CONTINUOUS:
            yield Step(f"protocols/{port}", partial(_use, visit, port, protocol))
    if visit.target.lines:
        spare = max(visit.target.lines)
        for protocol in DIALECTS:
            yield Step(f"protocols/{protocol}", partial(_try, visit, spare, protocol))
        yield Step("protocols/continuous", partial(_try, visit, spare, *CONTINUOUS))
        yield Step("protocols/tickets", partial(_try, visit, spare, "printer", "off"))
        if visit.settings[f"{spare}.protocol"] == "modbus-rtu":
            yield Step("protocols/modbus-ascii", partial(_try, visit, spare, "modbus-ascii"))
    if visit.target.network and visit.settings["tcp.port"]:
        yield Step("protocols/by-tcp", partial(_try, visit, "tcp", "mt-sics", "toledo"))
        yield Step("protocols/by-udp", partial(_udp, visit))


@contextmanager
def _borrowed(visit: Visit, port: str) -> Iterator[None]:
    master = visit.masters.get(port)
    if master:
        master.stop()
    try:
        yield
    finally:
        visit.restore()
        visit.pause(20)  # for the rest of a frame
        if port in visit.target.lines:
            visit.target.lines[port].take()
        if master:
            master.polling = True


def _try(visit: Visit, port: str, *protocols: str) -> None:
    with _borrowed(visit, port):
        for protocol in protocols:
            if visit.change_if_it_fits(visit.console, {f"{port}.protocol": protocol}):
                _use(visit, port, protocol)


def _use(visit: Visit, port: str, protocol: str) -> None:
    visit.pause(10)  # a port is opened again once its last frame is out
    connection = None
    if port == "tcp" and visit.target.network:
        connection = visit.target.network.connect(visit.settings["tcp.port"])
        visit.require(connection, "the TCP port is closed")
    stream: Stream = connection or _LineStream(visit.target.lines[port])
    stream.take()
    visit.doing = f"{port} {protocol}"
    try:
        if protocol in DIALECTS:
            _converse(visit, stream, protocol, visit.settings[f"{port}.address"])
        elif protocol in CONTINUOUS:
            visit.expect(stream.take, "a frame")
        elif protocol == "printer":
            _print(visit, stream)
        elif protocol == "modbus-ascii":
            _modbus_ascii(visit, port)
    finally:
        if connection:
            connection.close()
    visit.report.visited.add(f"protocol {protocol}")


def _converse(visit: Visit, stream: Stream, protocol: str, address: int) -> None:
    frame, moving, resting, end = DIALECTS[protocol]

    def ask(command: str) -> None:
        heard = bytearray()

        def is_quiet() -> bool:
            heard.extend(more := stream.take())
            return not more

        visit.doing = f"{protocol} {command}"
        stream.send(frame(address, command))
        if not visit.until(lambda: is_quiet() and heard.endswith(end), 3000):
            raise visit.silence(protocol)
        visit.pause(_TURN_ROUND_MS)
        while not is_quiet():  # a reply of several lines
            visit.pause(3 * _TURN_ROUND_MS)

    for command in moving:
        ask(command)
    if resting:
        with visit.stable(0):
            for command in resting:
                ask(command)
    visit.console.do("command", name="clear-tare")


def _print(visit: Visit, stream: Stream) -> None:
    ticket = bytearray()

    def is_printed() -> bool:
        ticket.extend(stream.take())
        return f"{SPAN_KG}.000".encode() in ticket

    with visit.stable(SPAN_KG):
        visit.console.do("command", name="print")
        visit.expect(is_printed, "the ticket")
    if visit.settings["application.kind"] == "belt":
        for report in ("totals", "batch", "setup"):
            visit.console.attempt("operate", name="print", values={"report": report})
            visit.pause(30)


def _modbus_ascii(visit: Visit, port: str) -> None:
    master = visit.masters[port]
    assert isinstance(master, SerialMaster)
    master.ascii = True
    try:
        visit.require(not refused(master.ask(read(3, 21300, 20))), "the read was refused")
        visit.require(not refused(master.ask(write(21316, 0, 0))), "the write was refused")
    finally:
        master.ascii = False


def _udp(visit: Visit) -> None:
    network = visit.target.network
    values = {"udp.protocol": "r-cont", "udp.host": "127.0.0.1", "udp.port": str(_UDP_PORT)}
    if network and visit.change_if_it_fits(visit.console, values):
        network.take_datagrams(_UDP_PORT)
        visit.expect(lambda: network.take_datagrams(_UDP_PORT), "a datagram", 5000)
    visit.restore()
