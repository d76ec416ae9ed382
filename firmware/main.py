# Steelyard's main.py. `steelyard deploy` knows it by this line, and replaces it.
from steelyard_firmware.micropython.run import run

run()
