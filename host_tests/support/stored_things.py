"""Each thing that is stored, and how a user has it stored. `power_cuts` tries them all.

`store` changes the thing, and returns whether the user was told that it is in flash. `state` is
the thing as a transmitter that has just started sees it.
"""

from binascii import b2a_base64, crc32

from host_tests.support.batching import COARSE, FINE, Plant
from host_tests.support.belt import BeltBench
from host_tests.support.bench import Bench, refusal_of
from host_tests.support.master import Master
from host_tests.support.workflows import Workbench, one
from steelyard.applications.batching import POWER_CUT
from steelyard.instrument.actions import alibi
from steelyard.settings import envelope, wear
from steelyard.settings.settings import DAMAGED
from steelyard.ui.api import Api

_ALL_SAVED = 21323
_QUICK = {"motion.time_ms": 50, "lock.remote_calibration": True}
# So that the settings need a block of their own.
_LARGE = {f"comparator{n}.value{m}": 100_000 for n in range(5, 9) for m in (1, 2)}
_LARGE.update({f"ticket.footer{n}": "x" * 16 for n in (1, 2, 3, 4)})


class _Thing:
    settings = {}  # noqa: RUF012  never changed
    keys = ()
    repeats = True

    def __init__(self):
        self.bench = Bench(_QUICK | _LARGE | self.settings, rate=20, kg=1)

    @property
    def master(self):
        return Master(self.bench)

    @property
    def instrument(self):
        return self.bench.transmitter.instrument

    def start(self):
        assert not self.bench.settings.problem
        assert self.bench.run(0.8).stable

    def state(self):
        return [self.bench.settings[key] for key in self.keys]

    def saved_by_itself(self):
        self.bench.run(1.2)
        return self.master.word(_ALL_SAVED) == 0

    def ask(self, operation, **request):
        return "error" not in Api(self.instrument, True).answer(dict(request, op=operation))


class Setting(_Thing):
    settings = {"com0.profile": "dini"}  # noqa: RUF012
    keys = ("comparator1.value1", "comparator2.value1")

    def store(self):
        value = self.state()[0] + 1
        assert self.master.write_long(132, value, value) == 0
        return self.saved_by_itself()


class Calibration(_Thing):
    def state(self):
        return self.bench.reading.gross, self.bench.settings.audit

    def store(self):
        gross = self.bench.reading.gross
        if self.master.write_long(214, gross + 100) == 0:
            return True
        assert self.bench.run(0.2).gross == gross
        return False


class DamagedSettings(_Thing):
    """The damaged file is never lost: it is still in its place, or has been copied aside."""

    def __init__(self):
        super().__init__()
        self.bench.store.files["settings"] = self.bench.store.files["settings"][:-3]

    def start(self):
        pass

    def state(self):
        store = self.bench.store
        if self.bench.settings.problem == DAMAGED:
            return store.read("settings")
        copies = [store.read(f"settings.damaged{n}") for n in (1, 2, 3)]
        return [copies, self.bench.settings["scale.decimals"]]

    def store(self):
        decimals = (self.bench.settings["scale.decimals"] + 1) % 4
        return refusal_of(self.bench.settings.update, {"scale.decimals": decimals}) is None


class KeptTare(_Thing):
    settings = {"tare.keep": True}  # noqa: RUF012

    def state(self):
        return self.bench.reading.tare, self.bench.reading.net_mode

    def store(self):
        self.bench.scale.key_in_tare(self.bench.reading.tare + 10)
        return self.saved_by_itself()


class Totals(_Thing):
    settings = {"com0.profile": "dingsong"}  # noqa: RUF012

    def state(self):
        return self.instrument.totals.count, self.instrument.totals.weight

    def store(self):
        return self.master.write_word(212, 135) == 0


class TicketNumber(_Thing):
    settings = {"com1.protocol": "printer"}  # noqa: RUF012
    keys = ("state.ticket",)

    def store(self):
        accepted = self.master.write_word(8605, 1) == 0
        self.bench.run(0.2, 2000)
        assert accepted == (b"No." in self.bench.lines["com1"].take())
        return accepted


class LaumasSave(_Thing):
    settings = {"com0.profile": "laumas"}  # noqa: RUF012
    keys = ("comparator1.value1", "comparator1.mode", "output1.function")

    def store(self):
        assert self.master.write_long(18, self.state()[0] + 1) == 0
        return self.master.write_word(5, 99) == 0


class DiniSave(_Thing):
    settings = {"com0.profile": "dini"}  # noqa: RUF012
    keys = ("comparator1.value1",)

    def command(self, code):
        assert self.master.write_word(0, code) == 0
        return not self.master.word(5) & 0xF0

    def store(self):
        assert self.master.write_long(108, self.state()[0] + 1) == 0
        return self.command(28)


class AlibiRecord(DiniSave):
    def __init__(self):
        super().__init__()
        for _ in range(125):  # the fourth record begins a new file
            alibi(self.instrument).add(5, 0, False, "kg", 3)

    def state(self):
        return [record.gross for _, record in alibi(self.instrument).records()]

    def store(self):
        return self.command(31)


class WearRecord(Calibration):
    """The limiter's own file is written along with the calibration."""

    def __init__(self):
        super().__init__()
        self.bench.store.files[wear.FILE] = envelope.wrap(wear.FORMAT, {"alibi": 3000})

    def start(self):
        super().start()
        store = self.bench.store
        assert envelope.unwrap(store.read(wear.FILE), wear.FORMAT)["alibi"] > 2900
        store._limiter = wear.Limiter(store, self.bench.settings, self.instrument.add_chore)
        store._limiter._until_record = 0


class WorkflowFile(_Thing):
    def __init__(self):
        self.bench = Workbench(self._source(1), _QUICK, rate=20)

    def _source(self, number):
        return one(f"io.p[1] = {number}", "yield", "#" * 600)

    def state(self):
        return self.bench.p(1)

    def store(self):
        data = self._source(self.state() + 1).encode()
        for start in range(0, len(data), 600):
            piece = b2a_base64(data[start : start + 600]).decode().strip()
            assert self.ask("code", start=start, data=piece)
        return self.ask("code", name="new.py", crc=crc32(data))


class BeltTotals(_Thing):
    """They are counted in lots of 15 kg, which is a second's worth."""

    def __init__(self):
        self.bench = BeltBench(_QUICK | {"belt.save_s": 60}, speed=0, load_kg=10)

    def state(self):
        assert not self.bench.belt.ledger.lost
        return [round(self.bench.total(which) / 15) for which in range(3)]

    def convey(self):
        self.bench.speed = 1.5
        self.bench.run(1)
        self.bench.speed = 0
        self.bench.run(0.3)

    def store(self):
        self.convey()
        self.bench.run(60, 500_000)
        return not self.bench.belt.ledger.failure


class BeltClear(BeltTotals):
    def store(self):
        self.convey()
        return self.ask("operate", name="clear", values={"total": "reset"})


class BeltBatch(BeltTotals):
    """A batch that has been started comes back, paused."""

    repeats = False

    def __init__(self):
        batch = {"belt_batch.enabled": True, "belt_batch.weight": 500 * 10**12}
        self.bench = BeltBench(_QUICK | batch, speed=0, load_kg=10)

    def state(self):
        return bool(self.bench.belt.batch.phase)

    def store(self):
        return self.ask("operate", name="start", values={})


class BatchStock(_Thing):
    def __init__(self):
        self.bench = Plant()

    def start(self):
        self.bench.deck.load(0)
        super().start()
        assert not self.bench.app.ledger.unusable

    def state(self):
        return self.bench.app.ledger.product(1)

    def store(self):
        return self.bench.give("set-stock", product="1", weight="+1kg") is None


class BatchBegun(BatchStock):
    """No feed opens unless a power cut would be reported."""

    repeats = False

    def state(self):
        return self.bench.app.alarm == POWER_CUT

    def store(self):
        plant = self.bench
        assert plant.give("start") is None
        plant.until(lambda: plant.pins.outputs & (COARSE | FINE) or plant.app.alarm)
        return not plant.app.alarm


class BatchTotals(BatchStock):
    def state(self):
        return self.bench.app.ledger.formula(1)[1]

    def store(self):
        assert self.bench.give("stop") is None
        self.bench.batch()
        self.bench.run(0.1)
        return not (self.bench.app.alarm or self.bench.app.ledger.unsaved)


THINGS = {
    "setting": Setting,
    "calibration": Calibration,
    "damaged settings": DamagedSettings,
    "kept tare": KeptTare,
    "totals": Totals,
    "ticket number": TicketNumber,
    "Laumas save command": LaumasSave,
    "Dini save command": DiniSave,
    "alibi record": AlibiRecord,
    "wear record": WearRecord,
    "workflow file": WorkflowFile,
    "belt totals": BeltTotals,
    "belt total cleared": BeltClear,
    "belt batch begun": BeltBatch,
    "batching stock": BatchStock,
    "batch begun": BatchBegun,
    "batching totals": BatchTotals,
}
