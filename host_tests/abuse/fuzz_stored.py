"""What is read back from flash, and the Dini setup block."""

import json
import struct
from binascii import crc32

from host_tests.abuse.fuzz_modbus import Rtu
from host_tests.abuse.rig import (
    FRAMING,
    SPOILT,
    STRETCHED,
    UNLOCKED,
    Machine,
    Rig,
    is_calibration,
    pieces,
)
from host_tests.support.bench import Bench
from host_tests.support.fakes import MemoryStore
from host_tests.support.master import Master
from steelyard.applications.batching import ledger as batching
from steelyard.applications.belt.ledger import Ledger
from steelyard.applications.workflows import program
from steelyard.profiles.dini.setup import setup_of
from steelyard.records.alibi import Alibi
from steelyard.refusal import Refused
from steelyard.settings import schema
from steelyard.settings.envelope import unwrap
from steelyard.settings.settings import Settings
from steelyard.settings.wear import Limiter
from steelyard.ui.api import Api
from steelyard_tools.sim.factory import SETTINGS

_KEYS = schema.keys()
_VALUES = (b"0", b"1", b"-1", b"true", b"null", b"[]", b"[1,2]", b'"g"', b"999999", b"[[1,1]]")
_WORDS = _VALUES + (b"1e999", b"NaN", b"{}", b"1.5", b"9" * 22, b"\\u00b2", b"[" * 40, b"\n")
_BATCHING = {
    "running": True,
    "unread": True,
    "behind": False,
    "products": {"1": [209000000000, None, 0, 9000000000, 1]},
    "formulas": {"1": [209000000000, 1]},
    "cleared": [[0] * 6] * 2,
    "chosen": [1, 1],
    "batch": {},
}


def sealed(body):
    return f"STEELYARD {crc32(body):08x} ".encode() + body


def is_sealed(data):
    return data == sealed(data[19:])


def _spoilt(flags, data):
    if flags & SPOILT != SPOILT or not data:
        return data
    at = (sum(data) + flags) % len(data)
    return data[:at] if flags & 128 else data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


def _file(flags, body):
    if flags & ~FRAMING == STRETCHED:
        body += body[-8:] * 250
    return _spoilt(flags, sealed(body) if flags & FRAMING else body)


def _pair(body):
    """Two bytes pick a setting, and the rest is its value."""
    key = _KEYS[(body[0] << 8 | body[1]) % len(_KEYS)] if len(body) > 1 else ""
    return b'"' + key.encode() + b'"', body[2:]


_PAIRS = tuple(pieces(2, bytes([n, 29 * n & 255]) + value) for n, value in enumerate(_VALUES))


class Files:
    """Every file is given to its reader.

    Building a transmitter is slow, so that is done once for each setting and each shape of
    value that the reader accepts, and for one in 256 of the others.
    """

    variants = tuple(
        {"file": name}
        for name in ("settings", "settings", "alibi0", "workflows", "wear", "belt", "batching")
    )
    words = _WORDS
    seeds = _PAIRS + (
        pieces(1, b'1\n{"audit":3,"values":' + json.dumps(SETTINGS).encode() + b"}\n"),
        pieces(1, b'2\n{"audit":0,"values":{"tare.keep":true,"state.tare":[1,2,1,4,5]}}'),
        pieces(1, struct.pack(">BBBBIii", 1, 0, 1, 3, 0, 2000, 0) * 2),
        pieces(1, b'1\n{"name":"a.py","crc":0}\n'),
        pieces(1, b"1\n[5000000000000,4,3,2,1,7,100,0,0,0,5,1000,20]"),
        pieces(1, b"1\n" + json.dumps(_BATCHING).encode()),
        pieces(1, b'1\n{"deferred":300}'),
        pieces(0, sealed(b"1\n{}\n")),
    )
    _booted = set()  # noqa: RUF012  shared on purpose

    def __init__(self, variant):
        self.writes = self.count = 0
        self._name = variant["file"]

    def feed(self, data):
        flags, body = (data[0], data[1:]) if data else (0, b"")
        self.count += 1
        store = MemoryStore()
        getattr(self, "_" + self._name.rstrip("0"))(store, flags, body)

    def _settings(self, store, flags, body):
        if flags & FRAMING > 1:
            values = json.dumps(SETTINGS).encode()[:-1] + b"," + b":".join(_pair(body))
            body = b'1\n{"audit":1,"values":' + values + b"}}\n"
        content = store.files["settings"] = _file(flags, body)
        settings = Settings(store)
        keys = settings.changed("")
        assert not (keys and settings.problem), "a damaged file was partly used"
        assert settings.problem or is_sealed(content), "a setting changed without a valid write"
        self.writes += not settings.problem
        shapes = {(key, len(str(settings[key]))) for key in keys}
        if shapes - self._booted or not self.count & 255:
            self._boot(store, settings)
            self._booted.update(shapes)
            assert not settings.problem or store.files["settings"] == content, "it was overwritten"

    def _boot(self, store, settings):
        bench = Bench(store=store, rate=10, kg=1)
        bench.network.connect = lambda host, port: None
        bench.run(2)
        bench.transmitter.instrument.totals.csv()
        port = "com1" if settings.changed("com0") else "com0"
        if not settings.changed(port):
            assert Master(bench, port).word(21303) == settings.problem

    def _workflows(self, store, flags, body):
        """What is read is not run: that would be a fuzzer's Python, on this machine."""
        content = store.files["workflows"] = _file(flags, body)
        try:
            name, source = program.read(store)
        except Refused:
            return
        assert is_sealed(content[: len(content) - len(source)]), "a damaged file was used"
        assert (type(name), type(source)) == (str, bytes)
        self.writes += 1

    def _belt(self, store, flags, body):
        content = store.files["belt"] = _file(flags, body)
        ledger = Ledger(store)
        assert not ledger.found or is_sealed(content), "a damaged file was used"
        assert ledger.found or ledger.lost
        self.writes += ledger.found
        if ledger.found and self._is_new("belt", unwrap(content, 1)):
            bench = self._run(store, "belt", "ramsey", False)
            Master(bench).read(42, "82s")
            Api(bench.transmitter.instrument, True).call("application", {})

    def _batching(self, store, flags, body):
        """It trusts what is inside a right checksum, so only the scale must outlast that."""
        content = store.files["batching"] = _file(flags, body)
        ledger = batching.Ledger(store)
        assert ledger.unusable or is_sealed(content), "a damaged file was used"
        self.writes += not ledger.unusable
        kept = ledger.products, ledger.formulas, ledger.chosen, ledger.batch
        if not ledger.unusable and self._is_new("batching", kept):
            assert Master(self._run(store, "batching", "laumas", True)).long(7) == 1000

    def _is_new(self, name, values):
        shapes = {
            (name, n, len(str(value)) // 3, str(value)[0] == "-") for n, value in enumerate(values)
        }
        new = shapes - self._booted
        self._booted.update(new)
        return new

    def _run(self, store, application, profile, tolerate_errors):
        bench = Machine({"application.kind": application, "com0.profile": profile}, 1, rate=10)
        bench.store.files.update(store.files)
        bench.tolerate_errors = tolerate_errors
        bench.restart()
        bench.put(1)
        return bench

    def _wear(self, store, flags, body):
        store.files["wear"] = _file(flags, body)
        store.levelled, store.replace = False, store.write
        Limiter(store, Settings(store), lambda chore: None).charge("settings", 100)

    def _alibi(self, store, flags, body):
        if flags & FRAMING:
            records = [body[at : at + 16] for at in range(0, min(64, len(body)), 16)]
            body = b"".join(record + struct.pack(">I", crc32(record)) for record in records)
        content = store.files["alibi0"] = _spoilt(flags, body)
        try:
            memory = Alibi(store, 2, 4)
            for _, record in memory.records():
                assert not record or record.packed()[2:16] in content, "a record was made up"
            assert not store.writes
            added = memory.add(5, 0, False, "kg", 3)
        except Refused:
            assert not store.writes
        else:
            assert memory.find(added.rewrite, added.id).gross == 5, "the next record was lost"


class DiniSetup(Rtu):
    """One block in 64 goes through the registers; the others are put straight where those lead."""

    variants = ({"com0.profile": "dini"}, dict(UNLOCKED, **{"com0.profile": "dini"}))
    words = _WORDS + (b'["password.basic",1]', b'["lock.remote_calibration",true]')
    seeds = _PAIRS + (pieces(1, b"1\n" + json.dumps(list(SETTINGS.items())).encode() + b"\n"),)

    def attack(self, data):
        flags, body = (data[0], data[1:]) if data else (0, b"")
        if flags & FRAMING > 1:
            pairs = [[key, self.settings[key]] for key in SETTINGS]
            body = b"1\n" + json.dumps(pairs).encode()[:-1] + b",[" + b",".join(_pair(body)) + b"]]"
        self._block = block = _file(flags, body)
        block += bytes(len(block) & 1)
        if self.count & 63 or not block:
            setup_of(self.bench.transmitter.instrument).restoring = bytearray(block)
        else:
            for at in range(0, len(block), 200):
                part = block[at : at + 200]
                head = struct.pack(">BHHB", 16, 3000 + at // 2, len(part) // 2, len(part))
                self._tell(head + part)
        self._tell(b"\6\0\0\0\x1c")
        self.bench.transmitter.instrument.notes["dini.obeyed"] = None  # as writing 0 would
        if self.changed:
            owners = [key for key in self.changed if schema.find(key).group in ("owner", "state")]
            assert set(owners) <= {"state.tare"}, "a block set what only the owner may"
            assert not (self.locked and any(map(is_calibration, self.changed)))
            self.put_back()

    def _tell(self, pdu):
        Rig.send(self, self.wrap(1, pdu), 4000)
        self.poll(200_000)

    def may_write(self, heard):
        return is_sealed(self._block.rstrip(b"\0"))
