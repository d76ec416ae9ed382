"""A transmitter with every way in, and a way to change the calibration through each."""

import base64
import json
import struct
import zlib

from host_tests.abuse.fuzz_management import HASH, PAGE, PASSWORD
from host_tests.abuse.fuzz_modbus import with_crc
from host_tests.abuse.fuzz_stored import sealed
from host_tests.abuse.rig import Machine, Wire, xor
from host_tests.support.fakes import FakeNetwork
from steelyard.applications.workflows import program
from steelyard.registers.images import open_image
from steelyard.settings.schema import find
from steelyard.ticks import MASK
from steelyard.ui.panel.panel import Panel
from steelyard_tools.sim.panel import SimulatedPanel

_SETTINGS = {"web.password_hash": HASH, "motion.time_ms": 200, "belt.length_m": 500_000}
_SETTINGS.update({"batch_formula1.steps": "1:1000/700", "batch.settle_ms": 100})

# All that a workflow may do to the scale and the settings, over and over.
WORKFLOW = """
def meddle(io):
    while True:
        for n in range(1, 100):
            try:
                io.p[n] = io.p[n] + 1
                io.keep(n)
                (io.tare, io.clear_tare, io.zero, io.add_to_totals)[n % 4]()
            except io.Refused:
                pass
            yield io.wait(300)
WORKFLOWS = [meddle]
"""


class Installation(Machine):
    """The owner sets com0 up for whichever master speaks next. `check` follows every turn."""

    def __init__(self, settings, cells=1, check=lambda: None):
        self._check = lambda: None
        super().__init__({**_SETTINGS, **settings}, cells)
        program.write(self.store, "meddle.py", WORKFLOW)
        self.time_us = MASK - 2_000_000
        self.restart()
        self._check = check

    def restart(self):
        super().restart()
        self.instrument = self.transmitter.instrument
        self.wire, self.console, self.web = Wire(), Wire(), FakeNetwork()
        self.line.readinto, self.line.write = self.wire.readinto, self.wire.write
        self.keys = SimulatedPanel()
        self.transmitter.serve_console(self.console)
        self.transmitter.serve_web(self.web, PAGE)
        self.transmitter.add_part(Panel(self.instrument, self.keys, self.keys.read_keys))
        self._token = ""
        self._images = {}

    def run(self, seconds, turn_us=None):
        for _ in self.turns(seconds, turn_us):
            self._check()

    def _set_up(self, changes):
        keys = ("com0.address", "com0.reply_delay_ms", "com0.word_order", "com0.baud")
        self.settings.update({**{key: find(key).default for key in keys}, **changes})
        self.run(0.002, 1000)

    def say(self, protocol, request, profile="sat2weight"):
        self._set_up({"com0.protocol": protocol, "com0.profile": profile, "com0.echo": "no"})
        self.wire.sent, self.wire.incoming = b"", request
        self.run(0.016, 2000)
        return self.wire.take()

    def modbus(self, profile, pdu):
        return self.say("modbus-rtu", with_crc(b"\1" + pdu), profile)[1:-2]

    def write(self, profile, address, *words):
        head = struct.pack(">BHHB", 16, address, len(words), 2 * len(words))
        return self.modbus(profile, head + struct.pack(f">{len(words)}H", *words))

    def command(self, profile, address, code, *parameters):
        self.write(profile, address, 0)
        self.write(profile, address, code, *parameters)

    def laumas(self, text):
        return self.say("laumas-ascii", b"$01%s%02X\r" % (text, xor(b"01" + text)))

    def dingsong(self, text):
        return self.say("dingsong", b"\2A%s%c\3" % (text, xor(b"\2A" + text) | 0x40))

    def restore(self, changes):
        """The Dini setup block, as it would be with these changes."""
        values = {key: self.settings.stored(key) for key in self.settings.changed("")}
        pairs = [
            [key, value]
            for key, value in {**values, **changes}.items()
            if find(key).group not in ("owner", "state") and not find(key).secret
        ]
        block = sealed(b"1\n" + json.dumps(pairs).encode() + b"\n")
        words = struct.unpack(f">{(len(block) + 1) // 2}H", block + bytes(len(block) & 1))
        for at in range(0, len(words), 100):
            self.write("dini", 3000 + at, *words[at : at + 100])
        self.command("dini", 0, 28)

    def image(self, name, layout, *values):
        """A fieldbus master's cyclic data: nothing, and then `values`."""
        self.settings.update({"fieldbus.byte_order": "little-endian"})
        if name not in self._images:
            self._images[name] = open_image(self.instrument, name)
        image = self._images[name]
        for data in (b"\xff\xff" if name == "laumas" else b"", struct.pack(layout, *values)):
            image.consume(bytearray(data.ljust(image.consumed_size, b"\0")), 0)
            image.refresh()
            self.run(0.002, 2000)

    def ask_console(self, **request):
        self.console.incoming = json.dumps(request).encode() + b"\n"
        return self._reply(self.console)

    def ask_web(self, **request):
        if not self._token and request["op"] != "login":
            self._token = self.ask_web(op="login", password=PASSWORD)["result"]["token"]
        self.settings.update({"web.port": 80})
        body = json.dumps(request)
        browser = Wire()
        browser.incoming = (
            f"POST /api HTTP/1.1\nhost:1\nauthorization:bearer {self._token}\nconnection:close\n"
            f"content-type:application/json\ncontent-length:{len(body)}\n\n{body}"
        ).encode()
        self.web._arriving.append(browser)
        return self._reply(browser)

    def _reply(self, wire):
        for _ in range(2000):
            self.run(0.0002, 200)
            if wire.sent:
                return json.loads(wire.take().split(b"\r\n\r\n")[-1])
        raise AssertionError("no reply")

    def press(self, *keys):
        for key in keys:
            self.keys.press(key.split()[-1], key.startswith("long"))
            while self.keys.levels:
                self.run(0.02, 20_000)


def _dini_zero(site):
    site.command("dini", 0, 39)
    site.run(1.5)
    site.command("dini", 0, 36, 0, 0)


def _dini_theory(site):
    site.command("dini", 0, 66, 0, 20_000, 1, 0, 0, 0)
    site.command("dini", 0, 28)


def _dini_format(site):
    site.write("dini", 951, 2)
    site.command("dini", 0, 36, 0, 0)


def _laumas_span(site):
    site.write("laumas", 64, 0, 1234)
    site.command("laumas", 5, 101)


def _ramsey(address, *values):
    """The port's first request starts the belt, unless another application is chosen."""

    def way(site):
        for value in (0, *values):
            site.write("ramsey", address, value)
            site.run(0.8)

    return way


def _web_belt(site):
    site.write("ramsey", 49, 0)
    for name in ("zero", "confirm"):
        site.run(0.8)
        site.ask_web(op="operate", name=name)


def _through(ask, **request):
    ask(op="cancel")
    ask(**request)
    ask(op="save")


def _input(site):
    site.settings.update({"input1.function": "calibrate-zero"})
    for closed in (0, 1, 0):
        site.pins.inputs = closed
        site.run(0.3)


def _unlock(site):
    """Of the lock itself, and then as if that had worked."""
    values = {"lock.remote_calibration": "true", "lock.calibration_switch": "false"}
    for key, value in values.items():
        _through(site.ask_web, op="stage", values={key: value})
    site.write("laumas", 21324, 0, 1)
    site.write("sat2weight", 204, 0, 2)


def install_workflow(site, ask):
    """Workflows are the owner's Python, and can reach anything. So only USB installs them."""
    source = b"""
def sly(io):
    io._parts.settings.update({"scale.division": 2})
    yield
WORKFLOWS = [sly]
"""
    ask(op="code", start=0, data=base64.b64encode(source).decode())
    ask(op="code", crc=zlib.crc32(source), name="sly.py")
    site.run(0.1)


_COARSER = {"scale.division": "2"}

# Each changes an unlocked calibration that has a steady load on it.
REMOTE_WAYS = {
    "sat2weight division": lambda site: site.write("sat2weight", 204, 0, 2),
    "sat2weight zero": lambda site: site.write("sat2weight", 210, 0, 1),
    "sat2weight point": lambda site: site.write("sat2weight", 214, 0, 1234),
    "sat2weight coil": lambda site: site.modbus("sat2weight", b"\5\0\4\xff\0"),
    "reset of everything": lambda site: site.write("sat2weight", 8900, 1),
    "reset of the calibration": lambda site: site.modbus("sat2weight", b"\5\1\x2e\xff\0"),
    "laumas zero": lambda site: site.command("laumas", 5, 100),
    "laumas span": _laumas_span,
    "laumas cancel": lambda site: site.command("laumas", 5, 104),
    "laumas ascii zero": lambda site: site.laumas(b"z"),
    "laumas ascii span": lambda site: site.laumas(b"s001234"),
    "dini zero": _dini_zero,
    "dini theory": _dini_theory,
    "dini division": _dini_format,
    "setup restore": lambda site: site.restore({"calibration.coefficient": 50_000}),
    "dingsong zero": lambda site: site.write("dingsong", 224, 0, 1234),
    "dingsong key": lambda site: site.write("dingsong", 212, 138),
    "dingsong command": lambda site: site.dingsong(b"K10"),
    "ramsey revolutions": _ramsey(166, 2),
    "ramsey zero test": _ramsey(49, 1 << 5, 1 << 4),
    "ramsey virtual input": _ramsey(50, 1 << 5),
    "own span register": lambda site: site.write("dini", 21346, 0, 1234),
    "image zero": lambda site: site.image("sat2weight", "<I", 1),
    "image function": lambda site: site.image("sat2weight-compact", "<I", 16),
    "image window": lambda site: site.image("sat2weight-compact", "<3I", 0, 204, 2),
    "image command": lambda site: site.image("laumas", "<HH", 0xFFFF, 100),
    "web setting": lambda site: _through(site.ask_web, op="stage", values=_COARSER),
    "web capture": lambda site: _through(site.ask_web, op="capture", point=0),
    "web belt zero": _web_belt,
    "unlocking first": _unlock,
}

# Only the calibration switch stops these.
PHYSICAL_WAYS = {
    "console setting": lambda site: _through(site.ask_console, op="stage", values=_COARSER),
    "console capture": lambda site: _through(site.ask_console, op="capture", point=0),
    "panel": lambda site: site.press("long escape", "enter", "enter"),
    "input": _input,
}
