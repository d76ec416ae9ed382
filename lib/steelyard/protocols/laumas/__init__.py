"""The text protocols of Laumas instruments. The continuous ones are under `continuous`."""
