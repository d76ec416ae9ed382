"""Every block of each port's register map, as the map itself lists them; and its commands."""

import importlib
import struct
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from steelyard.registers.map import RegisterMap
from steelyard.registers.rows import LONG, Block, Deferred, Register
from steelyard.registers.writable import Command, Setting
from steelyard.settings.schema import COMMUNICATION, MAINTENANCE
from steelyard_tools.tour.makers import COMMON_ORDERS, MAKERS, Maker, Order
from steelyard_tools.tour.masters import Master, read, refused, words_of, write
from steelyard_tools.tour.visit import Step, Visit

AREAS = {"coils": 1, "discrete_inputs": 2, "holding": 3, "inputs": 4}
_MOST_BITS = 256
_NOWHERE = 60_000
_CHANGES = 12
_BACKUP_WORDS = 120


def map_of(profile: str) -> type[RegisterMap]:
    found: type[RegisterMap] = importlib.import_module(f"steelyard.profiles.{profile}.modbus").Map
    return found


def steps(visit: Visit) -> Iterator[Step]:
    by_profile: dict[str, list[Master]] = {}
    for port, master in visit.masters.items():
        by_profile.setdefault(visit.settings[f"{port}.profile"], []).append(master)
    for profile, masters in by_profile.items():
        walk = _Walk(visit, profile, masters)
        for area, function in AREAS.items():
            for part in getattr(map_of(profile), area):
                yield Step(f"{profile}/{area}-{part.first}", partial(walk.part, function, part))
        yield Step(f"{profile}/commands", walk.commands)
        yield Step(f"{profile}/refusals", walk.refusals)
        yield Step(f"{profile}/changes", walk.changes)
        if backup := MAKERS[profile].backup:
            yield Step(f"{profile}/backup", partial(walk.backup, *backup))
        for number, orders in enumerate(MAKERS[profile].upsetting, 1):
            yield Step(f"{profile}/upset-{number}", partial(walk.upset, orders))


def _blocks(part: Block | Deferred) -> list[Block]:
    if isinstance(part, Block):
        return [part]
    return [block for inner in part.blocks() for block in _blocks(inner)]


def _width(row: Register) -> int:
    return int(getattr(row, "words", 2 if row.kind >= LONG else 1))


def rows_of(part: Block | Deferred) -> Iterator[tuple[int, Register, bool]]:
    """Each copy of each row: its address, and whether it is the first or the last copy."""
    for block in _blocks(part):
        for first, row in block.rows.items():
            copies = range(first, block.last + 1, block.stride)
            yield from ((at, row, at in (copies[0], copies[-1])) for at in copies)


def _spans(part: Block | Deferred, most: int, bits: bool) -> list[tuple[int, int]]:
    """The fewest reads that take in every row, as first address and count."""
    served = {at for block in _blocks(part) for at in range(block.first, block.last + 1)}
    spans: list[tuple[int, int]] = []
    for at, width in sorted((at, 1 if bits else _width(row)) for at, row, _ in rows_of(part)):
        first = spans[-1][0] if spans else -most
        if at + width - first <= most and served.issuperset(range(first, at)):
            spans[-1] = (first, at + width - first)
        else:
            spans.append((at, width))
    return spans


class _Walk:
    def __init__(self, visit: Visit, profile: str, masters: list[Master]) -> None:
        self._visit = visit
        self._profile = profile
        self._map = map_of(profile)
        self._maker: Maker = MAKERS[profile]
        self._masters = masters

    def part(self, function: int, part: Block | Deferred) -> None:
        """Read it on every port. On one, write back what was read, and what cannot be taken."""
        visit = self._visit
        masters = visit.random.sample(self._masters, len(self._masters))
        words: dict[int, int] = {}
        for master in masters:
            bits = function < 3
            for first, count in _spans(part, _MOST_BITS if bits else self._map.most_words, bits):
                words |= self._read(master, function, first, count)
            visit.report.visited.add(f"{self._profile} {function} {part.first} on {master.port}")
        rows = [(at, row) for at, row, outer in rows_of(part) if outer and row.write]
        if function == 1:
            self._write_coils(masters[-1], [at for at, _ in rows])
        elif function == 3 and rows:
            self._write_back(masters[-1], rows, words)
            visit.restore()

    def commands(self) -> None:
        master = self._visit.random.choice(self._masters)
        orders = (*self._maker.orders, *COMMON_ORDERS)
        for order in orders:
            master.ask(write(order.address, *order.words))
        self._give(master, [order for order in orders if order.kg is not None])
        self._visit.console.attempt("command", name="clear-tare")
        self._visit.restore()

    def changes(self) -> None:
        """Give some rows a new value, which may switch on what the configuration has off."""
        visit = self._visit
        master = visit.random.choice(self._masters)
        rows = [
            (at, row)
            for part in self._map.holding
            for at, row, outer in rows_of(part)
            if outer and row.write and self._is_written_back(at)
            if row.group not in ("", COMMUNICATION, MAINTENANCE) and not isinstance(row, Command)
        ]
        with visit.upset():
            for at, row in visit.random.sample(rows, min(len(rows), _CHANGES)):
                reply = master.ask(read(3, at, _width(row)))
                if not refused(reply):  # an earlier change may have seen to that
                    *first, last = words_of(reply)
                    master.ask(write(at, *first, last + 1 & 0xFFFF))

    def backup(self, addresses: range, orders: Sequence[Order]) -> None:
        """As far as the padding."""
        master = self._visit.random.choice(self._masters)
        pieces = {}
        for first in addresses[::_BACKUP_WORDS]:
            pieces[first] = self._read(master, 3, first, min(_BACKUP_WORDS, addresses.stop - first))
            if not any(pieces[first].values()):
                break
        for first, words in pieces.items():
            reply = master.ask(write(first, *words.values()))
            self._visit.require(not refused(reply), "the setup was not taken back")
        self._give(master, orders)
        self._visit.restore()

    def upset(self, orders: Sequence[Order]) -> None:
        with self._visit.upset():
            self._give(self._visit.random.choice(self._masters), orders)

    def refusals(self) -> None:
        live = self._maker.live[0]
        for master in self._masters:
            for pdu in (read(3, _NOWHERE, 1), write(_NOWHERE, 1), read(3, live, 0)):
                self._visit.require(refused(master.ask(pdu)), "it was accepted")
            for pdu in (read(3, live, 126), read(8, 0, 0), read(2, _NOWHERE, 1)):
                reply = master.offer(pdu)
                self._visit.require(reply is None or refused(reply), "it was accepted")

    def _read(self, master: Master, function: int, first: int, count: int) -> dict[int, int]:
        reply = master.ask(read(function, first, count))
        self._visit.require(not refused(reply), f"exception {reply[1]}")
        return dict(enumerate(words_of(reply), first)) if function == 3 else {}

    def _write_coils(self, master: Master, coils: list[int]) -> None:
        for coil in coils:
            if not any(coil in span for span in self._maker.coils_left_alone):
                master.ask(struct.pack(">BHH", 5, coil, 0))
        if coils and 15 in self._map.functions:
            master.ask(struct.pack(">BHHBB", 15, coils[0], 1, 1, 0))

    def _is_written_back(self, address: int) -> bool:
        return not any(address in span for span in self._maker.left_alone)

    def _write_back(
        self, master: Master, rows: list[tuple[int, Register]], words: dict[int, int]
    ) -> None:
        rows = [each for each in rows if self._is_written_back(each[0])]
        for at, row in rows:
            values = [words[at + n] for n in range(_width(row))]
            single = len(values) == 1 and self._visit.random.random() < 0.5
            master.ask(struct.pack(">BHH", 6, at, *values) if single else write(at, *values))
        limited = [
            (at, row)
            for at, row in rows
            if isinstance(row, Command) or (isinstance(row, Setting) and row.codes)
        ]
        for at, row in limited[:1]:
            reply = master.ask(write(at, *[0x7F7F] * _width(row)))
            self._visit.require(refused(reply), "an impossible value was accepted")

    def _give(self, master: Master, orders: Sequence[Order]) -> None:
        for kg, group in groupby(orders, lambda order: order.kg):
            requests = [write(order.address, *order.words) for order in group]
            if kg is None:
                for request in requests:
                    master.ask(request)
                continue
            with self._visit.stable(kg):
                for request in requests:
                    master.ask(request)
