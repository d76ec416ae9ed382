"""The simulated board's inputs, outputs and DAC."""


class Terminals:
    def __init__(self) -> None:
        self.inputs = 0
        self.outputs = 0
        self.code = 0

    def read_inputs(self) -> int:
        return self.inputs

    def write_outputs(self, closed: int) -> None:
        self.outputs = closed

    def write(self, code: int) -> bool:
        self.code = code
        return True
