import pytest

from steelyard_tools.emulator.esp32 import QemuError, qemu_path
from steelyard_tools.emulator.image import ESP32_IMAGE, ImageError


@pytest.fixture(autouse=True)
def qemu():
    try:
        qemu_path()
        ESP32_IMAGE.cached()
    except (QemuError, ImageError) as error:
        pytest.skip(str(error))
