"""Comparators, digital inputs and outputs, and the analog output."""
