"""Everything that touches hardware: converter drivers and one adapter per runtime."""

DATA_DIRECTORY = "/data"
WEB_PAGE = "/lib/steelyard_firmware/page.http"

# How a start is reported on the console. `steelyard deploy` waits for one of these.
RUNNING = "Steelyard is running:"
FAULTY = "Steelyard has started with faults:"
CANNOT_START = "Steelyard cannot start:"
LEFT_OFF = "Left off:"  # begins a line for each thing that does not fit the memory
