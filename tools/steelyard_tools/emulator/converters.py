"""The HX711 and the ADS1232 at their pins. Breaking a datasheet's rule is a violation."""

from steelyard_tools.emulator.bench import Bench
from steelyard_tools.emulator.model import ConverterModel

_DATA_BITS = 24
_SETTLING_PERIODS = 4


class TwoWireModel(ConverterModel):
    shortest_pulse_ns: float
    data_delay_ns: float
    most_pulses: int
    sleep_after_ns: float

    def __init__(
        self, bench: Bench, clock: int, data: int, rate: int | None = None, fixed_rate_hz: int = 10
    ) -> None:
        super().__init__(bench)
        self._clock, self._data, self._rate = clock, data, rate
        self._fixed_rate_hz = fixed_rate_hz
        self._conversion_alarm = bench.alarm(self._convert)
        self._sleep_alarm = bench.alarm(self._sleep)
        self._output_alarm = bench.alarm(self._show)
        self._edge_ns = -1e9
        self._pulse_to_miss = 0
        self._excused = False  # after an injected fault, the board cannot know the chip's count
        self._board_resets = len(bench.resets)
        self._word = 0
        self._sleep()
        bench.watch(clock, self._clock_changed)

    @property
    def rate_hz(self) -> int:
        if self._rate is None:
            return self._fixed_rate_hz
        return 80 if self._bench.level(self._rate) else 10

    def _fault_changed(self, before: str) -> None:
        if self._fault == "unplugged":
            self._sleep()
        elif before == "unplugged":
            self._power_on()
        self._excused = True
        self._show()

    def miss_pulse(self, number: int) -> None:
        """Overlook that pulse, counted from 1, of the next read."""
        self._pulse_to_miss = number

    def _power_on(self) -> None:
        raise NotImplementedError

    def _signal(self) -> float:
        """What the conversion that ends now has measured."""
        return self.counts

    def _held_down(self) -> bool:
        return self._fault == "unplugged"

    def _sleep(self) -> None:
        self._awake = False
        self._ready = False
        self._pulses = 0
        self._since_wake = 0
        self._dout = True
        self._conversion_alarm.cancel()
        self._show()

    def _wake(self) -> None:
        self._sleep()
        self._awake = True
        self._excused = self._fault != "none"
        self.wakes += 1
        self._conversion_alarm.schedule(_SETTLING_PERIODS * self._period_ns)

    def _convert(self) -> None:
        self._conversion_alarm.schedule(self._period_ns)
        self._since_wake += 1
        self._word = self._measure(self._signal())
        if 0 < self._pulses <= _DATA_BITS:
            if self._bench.now_ns - self._edge_ns < self._period_ns / 8:
                return  # a late read: the rest of its bits come from the new sample
            if not self._excused and self._board_resets == len(self._bench.resets):
                self._violate(f"a read ended after {self._pulses} pulses")
        self._board_resets = len(self._bench.resets)
        self._pulses = 0
        self._ready = True
        self._dout = False
        self._show()

    def _clock_changed(self, high: bool) -> None:
        width_ns = self._bench.now_ns - self._edge_ns
        self._edge_ns = self._bench.now_ns
        self._sleep_alarm.cancel()
        if self._held_down():
            return
        if width_ns < self.shortest_pulse_ns:
            self._violate(f"the clock was {'low' if high else 'high'} for {width_ns:.0f} ns")
        if high:
            self._sleep_alarm.schedule(self.sleep_after_ns)
            self._rise()
        elif self._awake:
            self._fall(width_ns)
        else:
            self._wake()

    def _rise(self) -> None:
        if self._ready and self._pulses + 1 == self._pulse_to_miss:
            self._pulse_to_miss = 0
            self._excused = True
        elif self._ready:
            self._pulses += 1
            self._dout = self._pulses > _DATA_BITS or bool(
                self._word >> (_DATA_BITS - self._pulses) & 1
            )
            self.samples_read += self._pulses == _DATA_BITS + 1
            self._output_alarm.schedule(self.data_delay_ns)

    def _fall(self, high_ns: float) -> None:
        """Only now is it known that this was a pulse, and not the start of a power-down."""
        if self._excused:
            return
        if not self._ready:
            self._violate("a clock pulse came before any sample was ready")
        elif self._pulses > self.most_pulses:
            self._violate(f"{self._pulses} pulses for one sample")

    def _show(self) -> None:
        self._bench.drive(self._data, self._on_the_wire(self._dout))


class HX711Model(TwoWireModel):
    """Its first two samples after a reset are still on their way to the true value."""

    name = "HX711"
    shortest_pulse_ns = 200
    data_delay_ns = 100
    most_pulses = 27
    sleep_after_ns = 60e3
    _LONGEST_PULSE_NS = 50e3

    def __init__(
        self, bench: Bench, clock: int, data: int, rate: int | None = None, fixed_rate_hz: int = 10
    ) -> None:
        super().__init__(bench, clock, data, rate, fixed_rate_hz)
        self._power_on()

    def _power_on(self) -> None:
        if not self._bench.level(self._clock):
            self._wake()

    def _signal(self) -> float:
        share = {26: 0.0, 27: 0.5}.get(self._pulses, 1.0)  # channel B, idle; channel A at 64
        return self.counts * share * min(1.0, self._since_wake / 3)

    def _fall(self, high_ns: float) -> None:
        if high_ns > self._LONGEST_PULSE_NS:
            self._violate(f"the clock was high for {high_ns / 1000:.0f} us")
        super()._fall(high_ns)


class ADS1232Model(TwoWireModel):
    """After its supply comes up it converts nothing until PDWN has risen twice.

    A real one mostly starts without the second pulse, but is not promised to. Its offset
    calibration is not modelled, so the 26th pulse that would start it is a violation.
    """

    name = "ADS1232"
    shortest_pulse_ns = 100
    data_delay_ns = 50
    most_pulses = 25
    sleep_after_ns = 12.5e6  # standby, after a conversion period at 80 samples/s
    _SHORTEST_PDWN_NS = 26e3

    def __init__(
        self,
        bench: Bench,
        clock: int,
        data: int,
        power_down: int,
        rate: int | None = None,
        fixed_rate_hz: int = 10,
    ) -> None:
        super().__init__(bench, clock, data, rate, fixed_rate_hz)
        self._power_down = power_down
        self._pdwn_edge_ns = -1e9
        self._power_on()
        bench.watch(power_down, self._pdwn_changed)

    def _power_on(self) -> None:
        self._pdwn_rises = 0

    def _held_down(self) -> bool:
        running = self._pdwn_rises >= 2 and self._bench.level(self._power_down)
        return super()._held_down() or not running

    def _pdwn_changed(self, high: bool) -> None:
        width_ns = self._bench.now_ns - self._pdwn_edge_ns
        self._pdwn_edge_ns = self._bench.now_ns
        if width_ns < self._SHORTEST_PDWN_NS:
            self._violate(f"PDWN was {'low' if high else 'high'} for {width_ns / 1000:.1f} us")
        self._pdwn_rises += high
        if self._held_down():
            self._sleep()
        else:
            self._wake()
