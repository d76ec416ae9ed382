# Steelyard's safemode.py. `steelyard deploy` knows it by this line, and replaces it.
# After a crash or a brownout CircuitPython waits for a person. An instrument must come back.
import time

import microcontroller
import supervisor

_Reason = supervisor.SafeModeReason

# Safe mode was asked for, or a restart would only lead back to it.
if supervisor.runtime.safe_mode_reason not in (
    _Reason.PROGRAMMATIC,
    _Reason.USER,
    _Reason.NO_CIRCUITPY,
    _Reason.NO_HEAP,
    _Reason.USB_BOOT_DEVICE_NOT_INTERFACE_ZERO,
    _Reason.USB_TOO_MANY_ENDPOINTS,
    _Reason.USB_TOO_MANY_INTERFACE_NAMES,
):
    time.sleep(1)  # for the supply to recover
    microcontroller.reset()
