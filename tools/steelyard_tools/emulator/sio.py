"""A short cut to the RP2040's divider, which MicroPython uses for every name it looks up."""

from rp2040py.sio import RPSIO

_CPUID = 0x00
_UDIVIDEND = 0x60
_UDIVISOR = 0x64
_SDIVIDEND = 0x68
_SDIVISOR = 0x6C
_QUOTIENT = 0x70
_REMAINDER = 0x74
_CSR = 0x78
_READY = 1
_READY_AND_DIRTY = 3
_WORD = 0xFFFFFFFF


class QuickSio(RPSIO):
    """Gives the results of its base class, without its long chains of comparisons."""

    def read_uint32(self, offset: int) -> int | float:
        if offset == _CSR:
            return self.div_csr
        if offset == _REMAINDER:
            return self.div_remainder
        if offset == _QUOTIENT:
            self.div_csr &= _READY
            return self.div_quotient
        if offset == _CPUID:
            return 0
        return super().read_uint32(offset)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset in (_UDIVIDEND, _SDIVIDEND):
            self.div_dividend = value
        elif offset in (_UDIVISOR, _SDIVISOR):
            self.div_divisor = value
        else:
            super().write_uint32(offset, value)
            return
        dividend, divisor = self.div_dividend, self.div_divisor
        if 0 <= dividend <= _WORD >> 1 and 0 < divisor <= _WORD >> 1:
            self.div_quotient = dividend // divisor
            self.div_remainder = dividend % divisor
            self.div_csr = _READY_AND_DIRTY
        else:
            self.update_hardware_divider(offset >= _SDIVIDEND)
