"""ESP32-S3 on CircuitPython. Numbers are GPIO numbers. README.md has the pin table."""

PLATFORM = "esp32"

CONVERTER = {
    "chip": "hx711",  # or "ads1232", "ads1220", or "nau7802" on I2C
    "clock": 4,
    "data": 5,
    "rate": 6,  # if RATE or SPEED is tied instead, write "fixed_rate_hz": 10, or 80
    "power_down": 7,  # ADS1232 only
    "command": 6,  # ADS1220 only: DIN
    "ready": 7,  # ADS1220 only: DRDY
}

# Leave out "direction" for RS-232, or for a transceiver that switches itself.
LINES = {
    "com0": {"uart": 1, "tx": 17, "rx": 18, "direction": 16},
    "com1": {"uart": 2, "tx": 15, "rx": 8, "direction": 9},
}

# Inputs close to ground. Outputs go high to close. None leaves one out.
INPUTS = [39, 40, 41, 1, 2]
OUTPUTS = [10, 11, 12, 13, 14, 21]
OUTPUTS_ACTIVE_LOW = False  # True for a relay board that switches on a low level

ANALOG = {"chip": "pwm", "pin": 47}  # or {"chip": "mcp4725", "address": 0x60}, or None

I2C = None  # {"bus": 0, "sda": 1, "scl": 2}, in place of the last two inputs

CALIBRATION_SWITCH = 42  # closed to ground allows calibration; None if there is none

USB_PORT = None  # "com2" puts that port on a second USB serial port

NETWORK = {"chip": "wifi"}  # or None
