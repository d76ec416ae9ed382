"""An emulated Pico that runs the official MicroPython image. `rig.Rig` is the way in."""
