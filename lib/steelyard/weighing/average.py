"""A running mean whose length can change from one sample to the next."""


class Average:
    """Each sample moves `value` by 1/length of the way towards it.

    The remainder of the division is carried, or a long mean would never close a small gap.
    """

    def __init__(self) -> None:
        self.value = 0
        self._carry = 0

    def jump(self, signal: int) -> None:
        self.value = signal
        self._carry = 0

    def sample(self, signal: int, length: int) -> int:
        carry = self._carry
        gap = signal - self.value + (carry if carry < length else 0)
        step = gap // length
        self._carry = gap - step * length
        self.value += step
        return self.value
