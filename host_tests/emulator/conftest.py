import pytest

from steelyard_tools.emulator.image import PICO_IMAGE, ImageError


@pytest.fixture
def image():
    try:
        return PICO_IMAGE.cached()
    except ImageError as error:
        pytest.skip(str(error))
