"""ESP32. Numbers are GPIO numbers. README.md has the pin table."""

PLATFORM = "esp32"

CONVERTER = {
    "chip": "hx711",  # or "ads1232", "ads1220", or "nau7802" on I2C
    "clock": 18,
    "data": 19,
    "rate": 23,  # if RATE or SPEED is tied instead, write "fixed_rate_hz": 10, or 80
    "power_down": 5,  # ADS1232 only
    "command": 23,  # ADS1220 only: DIN
    "ready": 5,  # ADS1220 only: DRDY
}

# Leave out "direction" for RS-232, or for a transceiver that switches itself.
LINES = {
    "com0": {"uart": 1, "tx": 25, "rx": 34, "direction": 26},
    "com1": {"uart": 2, "tx": 27, "rx": 35, "direction": 4},
}

# Inputs close to ground. Outputs go high to close. None leaves one out.
INPUTS = [21, 22]
OUTPUTS = [32, 33, 13]
OUTPUTS_ACTIVE_LOW = False  # True for a relay board that switches on a low level

ANALOG = {"chip": "pwm", "pin": 2}  # or {"chip": "mcp4725", "address": 0x60}, or None

I2C = None  # {"bus": 0, "sda": 21, "scl": 22}, in place of the last two inputs

CALIBRATION_SWITCH = 14  # closed to ground allows calibration; None if there is none

NETWORK = {"chip": "wifi"}  # or None; docs/network.md has wired Ethernet
