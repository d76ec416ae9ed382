"""Loads the user's file, gives each workflow its turn, and remembers those that hung.

A workflow that never yields ends in a watchdog reset. The board's witness then names it, and
that is the one time that this writes to flash by itself.
"""

from steelyard.applications.workflows.states import (
    FAILED,
    HUNG,
    RUNNING,
    STARTING,
    STOPPED,
)
from steelyard.control import inputs, outputs
from steelyard.hold import hold
from steelyard.portable import const, resident, seldom
from steelyard.refusal import BAD_VALUE, WRONG_MODE, Refused
from steelyard.settings.settings import affects_weight
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.applications.workflows.parameters import Parameters
    from steelyard.applications.workflows.program import Program
    from steelyard.applications.workflows.workflow import Workflow
    from steelyard.hardware import Witness
    from steelyard.instrument.interfaces import Parts
    from steelyard.settings.settings import Changes

# What the witness is told, besides the workflows' own numbers.
TOP_LEVEL = const(13)
TRIAL = const(14)  # the top level of a file that is not installed yet

HUNG_KEY = "workflow.hung"
_ROUND_US = const(5000)
_NO_FUNCTIONS = ["none"] * inputs.COUNT


def run_top_level(source: bytes, parts: "Parts", witness: "Witness", mark: int) -> "Program":
    """Raises Refused with the line, whatever the file raises."""
    from steelyard.applications.workflows.program import Program, described

    make = Program  # loaded now, or a fault in loading would be blamed on the user's file
    witness.mark(mark)
    try:
        return make(source, parts.log)
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt) and not witness.culprit:
            raise
        raise Refused(BAD_VALUE, described(error, witness))  # noqa: B904
    finally:
        witness.mark(0)


class Application:
    """It imports the rest from `poll`, where the stack is shallow and the watchdog is running."""

    stack_needed = 4400  # with room for eight calls of the user's, or a first use
    parameters: "Parameters"
    witness: "Witness"
    _functions: "list[str]"  # the inputs' own

    def __init__(self, parts: "Parts") -> None:
        self.parts = parts
        self.clock = parts.board.ticks_us
        self.workflows: list[Workflow] = []
        self.labels: dict[int, str] = {}
        self.name = ""
        self.problem = ""
        """Why the file is not loaded."""
        self.hung: int = parts.settings[HUNG_KEY]
        """Bit n is workflow n, or TOP_LEVEL."""
        self._outputs = parts.control.outputs
        self._owned = self._always_owned = 0
        self._round_at = self._signal = 0
        self._seen = self._left = 0  # the inputs that the last round saw, and the outputs it left
        self._follow: Callable[[Parameters, Changes], None] | None = None
        self._curve = parts.scale.curve
        self._paperwork = False
        self._turns_to_load = 2  # a board takes one turn before it starts the watchdog
        self._take_terminals()

    @resident
    def poll(self, now: int) -> None:
        if self._turns_to_load > 1:
            self._turns_to_load -= 1
        elif self._turns_to_load:
            try:
                self._load()
            finally:
                self._turns_to_load = 0
        else:
            self._curve = self.parts.scale.curve
            self._round(now, True)

    @resident
    def keep_up(self, now: int) -> None:
        """Only those that switch outputs get a turn: nothing can interrupt one that runs here."""
        if self._owned and self.parts.scale.curve is self._curve:  # else they are about to be ended
            self._round(now, False)

    def near_cut_off(self) -> bool:
        """Only its author knows a workflow's cut-off: if the weight moves, any output is a feed."""
        scale = self.parts.scale
        slow = scale.division * (3600 if scale.flow_per == "hour" else 60)  # a division a second
        for workflow in self.workflows:
            if workflow.outputs:
                return not scale.reading.stable or abs(scale.reading.flow) >= slow
        return False

    def leave_paperwork(self) -> None:
        """A workflow has changed parameters or totals. Storing them must not hold up the others."""
        if not self._paperwork:
            self._paperwork = True
            self.parts.add_chore(self._do_paperwork)

    @seldom
    def _do_paperwork(self, now: int) -> bool:
        from steelyard.applications.workflows.parameters import settle

        if self._paperwork:  # or this has raised, and has been reported
            self._paperwork = False
            settle(self.parameters)
            self.parts.totals.store_noted()
        return False

    def _round(self, now: int, everybody: bool) -> None:
        """A round in every turn would only slow the ports, so most need something to be new."""
        signal = self.parts.reading.signal
        seen = self.parts.control.inputs.active
        same = signal == self._signal and seen == self._seen and self._outputs.active == self._left
        if same and 0 <= elapsed_us(now, self._round_at) < _ROUND_US:
            return
        self._signal = signal
        self._seen = seen
        self._round_at = now
        still_on = 0 if self._outputs.testing else self._outputs.active
        for workflow in self.workflows:
            if not (everybody or (workflow.switches and workflow.state == RUNNING)):
                continue
            if workflow.outputs & ~still_on:
                workflow.interrupt()
            if workflow.steps or workflow.state == STARTING:
                workflow.poll(now)
        self._left = self._outputs.active

    def settings_changed(self, changed: "Changes") -> None:
        if self._follow:
            self._follow(self.parameters, changed)
        for key in changed:
            if affects_weight(key) or key.startswith("cell"):
                self._end_running("the calibration was changed while it ran")
            elif key == "workflow.exclusive" or key.startswith("input"):
                self._take_terminals()

    def recover(self) -> None:
        self._end_running("the firmware had an error")

    def close(self) -> None:
        self._unload()
        self._outputs.drive(0, 0)
        self.parts.scale.zeroing.feeding = False
        self._do_paperwork(0)
        if self._always_owned:
            self._give_inputs(True)

    def require_loaded(self) -> None:
        if self._turns_to_load:
            raise Refused(WRONG_MODE, "the workflows are being loaded")

    def start(self, number: int = 0) -> None:
        """0 is all but those on request or hung. One that is running goes on as it was."""
        chosen = self._chosen(number)
        if not number:
            chosen = [each for each in chosen if not each.on_request and each.state != HUNG]
        if not chosen or chosen[0].state == HUNG:
            hung = "a workflow that has hung stays stopped until the command `release`"
            raise Refused(WRONG_MODE, hung if self.hung else "each must be started by its number")
        self.parts.scale.require_weight()  # or it would start by surprise, when the weight is back
        if self._outputs.testing:
            raise Refused(WRONG_MODE, "the outputs are being tested")
        for workflow in chosen:
            if workflow.state != RUNNING:
                workflow.end(STARTING)

    def stop(self, number: int = 0) -> None:
        """This clears a failure too."""
        for workflow in self._chosen(number) if number else self.workflows:
            if workflow.state != HUNG:
                workflow.end(STOPPED)

    def release(self) -> None:
        """Let what has hung be started again."""
        self.parts.settings.update({HUNG_KEY: 0}, urgent=True)
        if self.hung >> TOP_LEVEL:
            self._turns_to_load = 1
        self.hung = 0
        for workflow in self.workflows:
            if workflow.state == HUNG:
                workflow.end(STOPPED)

    def reload(self) -> None:
        """Another file has been stored."""
        self._unload()
        self.hung = self._owned = 0
        self.drive()
        self._turns_to_load = 1

    def state_of(self, number: int) -> int:
        if self._turns_to_load:  # a master can ask from an interjection, in the middle of that
            return STARTING
        if self.hung >> TOP_LEVEL or self.problem:
            return HUNG if self.hung >> TOP_LEVEL else FAILED
        return self.workflows[number - 1].state if number <= len(self.workflows) else STOPPED

    @resident
    def may_drive(self) -> bool:
        return self._outputs.permitted and not self._outputs.testing

    @resident
    def switch(self, asker: "Workflow", bit: int, on: bool) -> None:
        """An output stays taken, so that its own function cannot switch it on after a failure."""
        known = self._owned & bit
        self._owned |= bit
        if on:
            same = asker.outputs & bit
            asker.outputs |= bit
        else:
            same = True
            for workflow in self.workflows:
                same = same and not workflow.outputs & bit
                workflow.outputs &= ~bit
        if not (known and same):
            self.drive()

    def drive(self) -> None:
        active = 0
        with hold:
            for workflow in self.workflows:
                active |= workflow.outputs
            self._outputs.drive(self._owned | self._always_owned, active)
            self.parts.scale.zeroing.feeding = bool(active)

    def blame_culprit(self) -> None:
        culprit = self.witness.culprit
        self.witness.culprit = 0
        if not 0 < culprit <= TOP_LEVEL:
            return
        self.hung |= 1 << culprit
        if culprit <= len(self.workflows):
            self.workflows[culprit - 1].state = HUNG
        try:
            self.parts.settings.update({HUNG_KEY: self.hung}, urgent=True)
        except Refused as refused:
            self.parts.board.log(f"A power cut will let a hung workflow start again: {refused}")

    def _chosen(self, number: int) -> "list[Workflow]":
        self.require_loaded()
        if not self.workflows:
            raise Refused(WRONG_MODE, self.problem or "no workflow file is installed")
        if not 0 <= number <= len(self.workflows):
            raise Refused(BAD_VALUE, f"the workflows are 1 to {len(self.workflows)}")
        return [self.workflows[number - 1]] if number else self.workflows

    def _end_running(self, why: str) -> None:
        for workflow in self.workflows:
            if workflow.state == RUNNING:
                workflow.end(FAILED, why)

    def _unload(self) -> None:
        self.stop()
        for workflow in self.workflows:
            workflow.poll(0)
        self.workflows = []
        self.labels = {}

    @seldom
    def _load(self) -> None:
        parts = self.parts
        self.problem = "the workflows could not be loaded"  # should this raise
        if not self._follow:
            from steelyard.applications.workflows.parameters import Parameters

            self.parameters = Parameters(parts, self.leave_paperwork)
            from steelyard.applications.workflows.parameters import follow

            self._follow = follow
            self.witness = parts.board.witness()
        self.blame_culprit()
        self.witness.mark(0)
        try:
            from steelyard.applications.workflows.program import read

            self.name, source = read(parts.board.store)
            if self.hung >> TOP_LEVEL:
                raise Refused(WRONG_MODE, "the file hung, and stays stopped until `release`")
            if source:
                self._adopt(run_top_level(source, parts, self.witness, TOP_LEVEL))
            self.problem = ""
        except Refused as refused:
            self.blame_culprit()
            self.problem = str(refused)
        except MemoryError:
            self.workflows = []
            self.problem = "the board has too little free memory for this file"
        if self.problem:
            parts.board.log("The workflows are not loaded: " + self.problem)

    def _adopt(self, program: "Program") -> None:
        parts = self.parts
        from steelyard.applications.workflows.workflow import Workflow

        self.labels = program.labels
        for at, function in enumerate(program.functions):
            workflow = Workflow(self, at + 1, function, function in program.on_request)
            self.workflows.append(workflow)
            if self.hung >> at + 1 & 1:
                workflow.end(HUNG, "it never yielded")
                parts.board.log(f"Workflow {at + 1} ({workflow.name}) has hung, and stays stopped")
            elif parts.settings["workflow.autostart"] and not workflow.on_request:
                workflow.end(STARTING)

    def _take_terminals(self) -> None:
        exclusive = self.parts.settings["workflow.exclusive"]
        if exclusive or self._always_owned:
            self._always_owned = (1 << outputs.COUNT) - 1 if exclusive else 0
            self._give_inputs(not exclusive)
            self.drive()

    def _give_inputs(self, their_functions: bool) -> None:
        control = self.parts.control
        if control.inputs.functions is not _NO_FUNCTIONS:
            self._functions = control.inputs.functions
        control.inputs.functions = self._functions if their_functions else _NO_FUNCTIONS
        if control.held:
            control.held.configure()
