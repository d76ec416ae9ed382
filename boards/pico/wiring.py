"""Raspberry Pi Pico. Numbers are GPIO numbers: 6 is GP6. README.md has the pin table."""

PLATFORM = "rp2"

CONVERTER = {
    "chip": "hx711",  # or "ads1232", "ads1220", or "nau7802" on I2C
    "clock": 6,
    "data": 7,
    "rate": 8,  # if RATE or SPEED is tied instead, write "fixed_rate_hz": 10, or 80
    "power_down": 9,  # ADS1232 only
    "command": 8,  # ADS1220 only: DIN
    "ready": 9,  # ADS1220 only: DRDY
}

# Leave out "direction" for RS-232, or for a transceiver that switches itself.
LINES = {
    "com0": {"uart": 0, "tx": 0, "rx": 1, "direction": 2},
    "com1": {"uart": 1, "tx": 4, "rx": 5, "direction": 3},
}

# Inputs 1-5 close to ground. Outputs 1-9 go high to close. None leaves one out.
INPUTS = [10, 11, 12, 20, 21]
OUTPUTS = [13, 14, 15, 16, 17, 18, 19, 26, 27]
OUTPUTS_ACTIVE_LOW = False  # True for a relay board that switches on a low level

ANALOG = {"chip": "pwm", "pin": 28}  # or {"chip": "mcp4725", "address": 0x60}, or None

I2C = None  # {"bus": 0, "sda": 20, "scl": 21} for an MCP4725, in place of inputs 4 and 5

CALIBRATION_SWITCH = 22  # closed to ground allows calibration; None if there is none

PIO = True  # False has the processor clock the converter and switch the RS-485 drivers

USB_PORT = None  # "com2" puts that port on a second USB serial port

# docs/install.md says what each of these takes.
MORE_CONVERTERS = []  # one for each further cell
PANEL = None
PULSES = None  # a belt's speed sensor
TEMPERATURE = None  # a DS18B20
CAN = None
NETWORK = None
