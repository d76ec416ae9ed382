"""A strict stand-in for micropython-lib's `usb.device` and `usb.device.cdc`."""

from types import SimpleNamespace


def usb_modules(world):
    """`world.cdc` is the second port, with the computer's side of it."""

    class CDCInterface:
        def __init__(self, *, timeout, txbuf, rxbuf):
            assert timeout == 0, "reads and writes would wait"
            assert rxbuf >= 64
            world.cdc = self
            self.added = self.dtr = False
            self.incoming, self.sent = bytearray(), bytearray()
            self._txbuf = txbuf

        def set_line_state_cb(self, callback):
            self._callback = callback

        def set_dtr(self, on):
            self.dtr = on
            self._callback(int(on))

        def is_open(self):
            return self.added

        def ioctl(self, request, events):
            assert request == 3
            return events & (bool(self.incoming) | 4 * (len(self.sent) < self._txbuf))

        def readinto(self, buffer):
            assert self.incoming, "this would allocate on every turn"
            count = min(len(buffer), len(self.incoming))
            buffer[:count] = self.incoming[:count]
            del self.incoming[:count]
            return count

        def write(self, data):
            count = min(len(data), self._txbuf - len(self.sent))
            self.sent += data[:count]
            return count

    def init(port, *, builtin_driver, device_class, device_subclass, device_protocol):
        assert builtin_driver, "the console would be lost"
        assert not port.added, "the board would drop off USB again"
        port.added = True

    cdc = SimpleNamespace(CDCInterface=CDCInterface)
    device = SimpleNamespace(get=lambda: SimpleNamespace(init=init), cdc=cdc)
    return {"usb": SimpleNamespace(device=device), "usb.device": device, "usb.device.cdc": cdc}
