# Steelyard's boot.py. `steelyard deploy` knows it by this line, and replaces it.
import steelyard_wiring  # type: ignore[import-not-found]

from steelyard_firmware.circuitpython.startup import boot

boot(steelyard_wiring)
