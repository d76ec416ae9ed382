"""`make bench`: speed and memory on the emulated Pico, and the filter against the common ones."""
