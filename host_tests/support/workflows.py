"""A bench with a workflow file on it."""

from host_tests.support.bench import Bench
from steelyard.applications.workflows import program
from steelyard_firmware.witness import Witness

STOPPED, RUNNING, STARTING, FINISHED, FAILED, HUNG = range(6)


class KeptWitness(Witness):
    def __init__(self, bench):
        self._bench = bench
        self.culprit, bench.bitten = bench.bitten, 0

    def mark(self, number):
        self._bench.marked = number


class Workbench(Bench):
    """To play a watchdog reset, set `bitten` to a number and restart."""

    bitten = marked = 0

    def __init__(self, source, settings=None, **options):
        values = {"application.kind": "workflows"}
        values.update(settings or {})
        super().__init__(values, **options)
        if source:
            program.write(self.store, "test.py", source)
        self.run(1.5)

    def witness(self):
        return KeptWitness(self)

    @property
    def app(self):
        return self.transmitter.instrument.applications.running

    def states(self):
        return [workflow.state for workflow in self.app.workflows]

    def text(self, number=1):
        return self.app.workflows[number - 1].text

    def p(self, number):
        return self.settings[f"variable{number}.value"]

    def press(self, number):
        self.pins.inputs |= 1 << number - 1
        self.run(0.05)
        self.pins.inputs &= ~(1 << number - 1)
        self.run(0.05)


def one(*lines):
    """A file of one workflow, whose first statement is on line 2."""
    return (
        "def only(io):\n" + "".join(["    " + line + "\n" for line in lines]) + "WORKFLOWS = [only]"
    )


def says(text, start):
    """CircuitPython's standard build for Unix has no `traceback`, which its boards have."""
    if start.startswith("line ") and not Witness().traceback(ValueError()):
        start = start.split(": ", 1)[1]
    assert text.startswith(start), text
    return True
