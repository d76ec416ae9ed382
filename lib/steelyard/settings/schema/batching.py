"""Settings of the batching programs."""

from steelyard.settings.formula import FORMULAS, LONGEST, PRODUCTS, steps_of
from steelyard.settings.kinds import Choice, Digits, Flag, Kind, Number, Text
from steelyard.settings.schema import APPLICATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.kinds import Value


class _Steps(Text):
    rule = ": up to 20 steps of PRODUCT:SET or PRODUCT:SET/PRESET, as in 1:2500/2200 3:400"

    def allows(self, value: "Value") -> bool:
        try:
            return super().allows(value) and steps_of(value) is not None
        except ValueError:
            return False


class _Outputs(Text):
    rule = ": outputs 1 to 9 with spaces between"

    def allows(self, value: "Value") -> bool:
        return super().allows(value) and all(
            len(word) == 1 and word in "123456789" for word in value.split()
        )


_FLAG = Flag(APPLICATION, False)
_INPUT = Number(APPLICATION, 0, 0, 5)
_THIRD_OUTPUT = Number(APPLICATION, 3, 0, 9)
_WEIGHT = Digits(APPLICATION, 0, 0, 999999)
_OPTIONAL_WEIGHT = Digits(APPLICATION, None, 0, 999999)
_BULK = Digits(APPLICATION, 0, 0, 999_999_999)
_SECOND = Number(APPLICATION, 1000, 0, 1_000_000)

FAMILIES = {"batch_formula": (1, FORMULAS), "batch_product": (1, PRODUCTS)}

SETTINGS: dict[str, Kind] = {
    #: Weigh one product in, weigh one out, or weigh several in, each with its own outputs.
    "batch.program": Choice(APPLICATION, "load", ("load", "unload", "products")),
    #: How many products the `products` program has.
    "batch.products": Number(APPLICATION, 3, 1, PRODUCTS),
    #: A Laumas master writes a formula by step, in any order of products, and not by product.
    "batch.by_step": _FLAG,
    #: The output of the coarse feed. Here and below, 0 is none.
    "batch.coarse_output": Number(APPLICATION, 1, 0, 9),
    #: The output of the fine feed.
    "batch.fine_output": Number(APPLICATION, 2, 0, 9),
    #: The output that empties the scale at the end of a cycle. Not in `unload`.
    "batch.discharge_output": _THIRD_OUTPUT,
    #: The output that refills the scale. Only in `unload`.
    "batch.refill_output": _THIRD_OUTPUT,
    #: The output that is active during an alarm.
    "batch.alarm_output": Number(APPLICATION, 4, 0, 9),
    #: The output that is active at the end of a cycle, in every program.
    "batch.end_output": Number(APPLICATION, 0, 0, 9),
    #: The fine feed runs during the coarse feed too.
    "batch.fine_with_coarse": Flag(APPLICATION, True),
    #: The input that starts, resumes and confirms.
    "batch.start_input": _INPUT,
    #: The input that pauses. Nothing starts or resumes while it is active.
    "batch.pause_input": _INPUT,
    #: The input that stops, and clears an alarm. Nothing starts while it is active.
    "batch.stop_input": _INPUT,
    #: The input that accepts a tare or a step that is out of its limits.
    "batch.accept_input": _INPUT,
    #: The most that one cycle may batch. None is `scale.capacity`.
    "batch.maximum": _OPTIONAL_WEIGHT,
    #: The scale counts as empty up to this gross weight.
    "batch.empty_weight": Digits(APPLICATION, 20, 0, 999999),
    #: The lowest gross weight at which loading starts, to tell that a container is there.
    "batch.least_tare": _OPTIONAL_WEIGHT,
    #: The highest gross weight at which loading starts. None is `batch.empty_weight`.
    "batch.most_tare": _OPTIONAL_WEIGHT,
    #: In `unload`, the gross weight at which a refill ends. 0 never refills.
    "batch.refill_to": _WEIGHT,
    #: Refill before a cycle below this gross weight, and not only when it could not be batched.
    "batch.refill_below": _WEIGHT,
    #: Tare at each step, so that the net weight is what the step has batched. Not with `tare.keep`.
    "batch.show_net": Flag(APPLICATION, True),
    #: How long the weight is not looked at once the fine feed is alone.
    "batch.blind_ms": Number(APPLICATION, 0, 0, 60000),
    #: The least wait after a feed has closed. Make it longer than the fall time.
    "batch.settle_ms": _SECOND,
    #: How long the end of a cycle goes on once the scale is empty; in `unload`, all of it.
    "batch.end_ms": _SECOND,
    #: The longest wait for the weight to move by `batch.no_flow_d`, or to settle. 0 is for ever.
    "batch.no_flow_ms": Number(APPLICATION, 10000, 0, 1_000_000),
    #: The change of weight that counts as flow.
    "batch.no_flow_d": Number(APPLICATION, 5, 1, 10000),
    #: How often a step that is under its tolerance is topped up before the alarm.
    "batch.top_ups": Number(APPLICATION, 3, 0, 99),
    #: The least time for which a top-up opens the fine feed.
    "batch.top_up_ms": Number(APPLICATION, 100, 1, 60000),
    #: About how many steps the in-flight weight is averaged over. 0 does not learn.
    "batch.learning": Number(APPLICATION, 8, 0, 99),
    #: After each step, wait for a confirmation.
    "batch.confirm": _FLAG,
    #: After each cycle, wait until a master says that it has read the batch's data.
    "batch.handshake": _FLAG,
    #: In the long run, the totals are written to flash at most once in this many seconds.
    "batch.save_s": Number(APPLICATION, 120, 10, 7200),
    #: The formula. Weights are in the display's digits. In `load` and `unload` it has one step.
    "batch_formula#.steps": _Steps(APPLICATION, "", LONGEST),
    #: If not 0, the sets are only proportions, and this much is made in as few cycles as it takes.
    "batch_formula#.total": _BULK,
    #: In `products`, the outputs that choose this product. Nothing is output 4 + #.
    "batch_product#.outputs": _Outputs(APPLICATION, "", 17),
    #: In a step with no preset, the part that is left to the fine feed. None is all of it.
    "batch_product#.fine_weight": _OPTIONAL_WEIGHT,
    #: How far before the set the feed closes. Learning starts from it, and again if it is changed.
    "batch_product#.in_flight": _WEIGHT,
    #: How far a step may end from its set. 0 is not checked.
    "batch_product#.tolerance": _WEIGHT,
    #: A stock below this is reported.
    "batch_product#.least_stock": _BULK,
}
