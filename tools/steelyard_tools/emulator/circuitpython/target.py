"""The emulated Pico on CircuitPython, as a tour's target."""

from collections.abc import Mapping

from steelyard_tools.deploy.wiring import Wiring
from steelyard_tools.emulator.circuitpython import heap
from steelyard_tools.emulator.circuitpython.rig import CircuitPythonRig
from steelyard_tools.tour.pico import PicoTarget
from steelyard_tools.tour.target import Heap


class CircuitPythonTarget(PicoTarget):
    _heap = Heap(0, 0)  # the latest, which stands while the board is in a reset

    def _make_rig(
        self, wiring: Wiring, settings: Mapping[str, str], heap_bytes: int | None
    ) -> CircuitPythonRig:
        if heap_bytes is not None:
            raise ValueError("a CircuitPython board is toured only with its whole heap")
        return CircuitPythonRig(wiring, settings)

    def heap(self) -> Heap:
        self._heap = heap.after_collection(self.rig.pico) or self._heap
        return self._heap
