"""One generator: what it waits for, which outputs it holds, and how it ended."""

from steelyard.applications.workflows.io import Io, Timeout
from steelyard.applications.workflows.program import described, plain
from steelyard.applications.workflows.states import (
    FAILED,
    FINISHED,
    RUNNING,
    STARTING,
    STOPPED,
)
from steelyard.portable import const, resident, seldom
from steelyard.refusal import NO_WEIGHT, WRONG_MODE, Refused
from steelyard.ticks import elapsed_us, later

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.applications.workflows.application import Application
    from steelyard.applications.workflows.program import Function, Steps

_LONGEST_MS = const(1_000_000_000)
_NO_LIMIT = const(-1)
_WAIT = object()  # what `io.wait` and `io.until` give to be yielded
_NO_YIELD = "io.wait and io.until need `yield` before them"


class Workflow:
    """The user's code runs only inside `poll`, with the witness told of it."""

    def __init__(
        self, application: "Application", number: int, function: "Function", on_request: bool
    ) -> None:
        self.number = number
        self.name = plain(getattr(function, "__name__", "workflow"))[:30]
        self.on_request = on_request
        self.state = STOPPED
        self.text = ""
        """What it has asked to be shown, or why it ended."""
        self.outputs = 0
        """Those that it has switched on."""
        self.switches = False
        """Whether it has ever switched an output."""
        self.steps: Steps | None = None
        """The generator, until it has been closed."""
        self.application = application
        self._function = function
        self._condition: Callable[[], object] | None = None
        self._left_ms = self._counted_to = 0
        self._prepared = False
        self._to_throw: Exception | None = None

    def end(self, state: int, text: str = "") -> None:
        """Its outputs go off now. Its `finally` blocks run in the next `poll`."""
        self.state = state  # first: an interjection leaves alone what is not running
        self._drop_outputs()
        self.text = text

    def interrupt(self) -> None:
        """Its outputs have been taken away. It must not go on as if they were still on."""
        self._drop_outputs()
        self._to_throw = self._no_outputs()

    @resident
    def poll(self, now: int) -> None:
        witness = self.application.witness
        witness.mark(self.number)
        try:
            if self.state == RUNNING:
                self._advance(now)
            elif self.steps:
                steps, self.steps = self.steps, None
                steps.close()
            elif self.state == STARTING and self.application.may_drive():
                self._begin()
        except StopIteration:
            self.steps = None
            self.end(FINISHED, self.text)
        except BaseException as error:  # `exit()` must not end the firmware either
            if isinstance(error, KeyboardInterrupt) and not witness.culprit:
                raise
            self._fail(error)
        finally:
            witness.mark(0)

    @resident
    def switch(self, bit: int, on: bool) -> None:
        if self.state != RUNNING:  # it is being closed
            return
        if self._prepared:
            raise TypeError(_NO_YIELD)
        if on and not self.application.may_drive():
            raise self._no_outputs()
        self.switches = True
        self.application.switch(self, bit, on)

    def show(self, text: str) -> None:
        if self.state == RUNNING and text != self.text:
            self.text = plain(text)

    def prepare_wait(self, condition: "Callable[[], object] | None", ms: "int | None") -> object:
        if self._prepared:
            raise TypeError(_NO_YIELD)
        if condition and ms is None:
            ms = _NO_LIMIT
        elif type(ms) is not int or not 0 <= ms <= _LONGEST_MS:
            raise ValueError(f"a time is a whole number of milliseconds, up to {_LONGEST_MS}")
        self._condition = condition
        self._left_ms = ms
        self._counted_to = self.application.clock()  # a save may have held up this very step
        self._prepared = True
        return _WAIT

    def _begin(self) -> None:
        self.state = RUNNING
        self._condition = self._to_throw = None
        self._left_ms = 0
        self._prepared = False
        application = self.application
        steps = self._function(Io(self, application.parts, application.parameters))
        if not hasattr(steps, "throw"):
            raise TypeError("a workflow needs a `yield`")
        self.steps = steps

    def _advance(self, now: int) -> None:
        error = self._to_throw
        try:
            if error is None and not self._is_due(now):
                return
        except Exception as raised:  # it belongs at the `yield`, where the workflow can catch it
            error = raised
        self._condition = self._to_throw = None
        self._left_ms = 0
        assert self.steps
        yielded = next(self.steps) if error is None else self.steps.throw(error)
        if yielded is not (_WAIT if self._prepared else None):
            wrong = "yield io.wait(...), io.until(...) or nothing; `yield from` runs a generator"
            self._to_throw = TypeError(_NO_YIELD if self._prepared else wrong)
        self._prepared = False

    def _is_due(self, now: int) -> bool:
        if self._left_ms > 0:
            passed_ms = elapsed_us(now, self._counted_to) // 1000
            if passed_ms > 0:
                self._counted_to = later(self._counted_to, passed_ms * 1000)
                self._left_ms = max(0, self._left_ms - passed_ms)
        condition = self._condition
        if condition is None:
            return not self._left_ms
        if condition():
            return True
        if not self._left_ms:
            raise Timeout("what it waited for did not happen in time")
        return False

    @seldom
    def _fail(self, error: BaseException) -> None:
        application = self.application
        self.end(FAILED)  # first, since what follows needs memory
        self._condition = None
        self.text = described(error, application.witness)
        if application.witness.culprit:
            application.blame_culprit()
        application.parts.log(f"Workflow {self.number} ({self.name}) stopped: {self.text}")

    def _drop_outputs(self) -> None:
        if self.outputs:
            self.outputs = 0
            self.application.drive()

    def _no_outputs(self) -> Refused:
        if self.application.parts.control.outputs.permitted:
            return Refused(WRONG_MODE, "the outputs are being tested or forced")
        return Refused(NO_WEIGHT, "the outputs are off, because there is no valid weight")
