"""What only boot.py may do: take the drive from the computer, and choose the USB devices."""

import sys

import storage
import usb_cdc
import usb_hid
import usb_midi

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard_firmware.wiring import Wiring


def boot(wiring: "Wiring") -> None:
    storage.remount("/", readonly=False)
    usb_hid.disable()
    usb_midi.disable()
    if wiring.USB_PORT:
        if sys.platform == "Espressif":  # it has endpoints for two of console, port and drive
            storage.disable_usb_drive()
        usb_cdc.enable(console=True, data=True)
