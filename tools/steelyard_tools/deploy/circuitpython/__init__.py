"""`steelyard deploy --drive`: installing on a CircuitPython board, through its CIRCUITPY drive."""
