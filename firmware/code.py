# Steelyard's code.py. `steelyard deploy` knows it by this line, and replaces it.
from steelyard_firmware.circuitpython.run import run

run()
