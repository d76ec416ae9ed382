"""Stand-ins for names that only some runtimes have."""


def const(value: int) -> int:
    """Mark a constant. MicroPython's compiler inlines `const(...)` wherever the name came from."""
    return value
