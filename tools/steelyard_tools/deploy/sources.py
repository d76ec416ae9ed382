"""Where the on-board code is: in a checkout, or inside the installed package."""

from pathlib import Path

import steelyard
import steelyard_firmware

PACKAGES = tuple(Path(package.__path__[0]) for package in (steelyard, steelyard_firmware))

_FIRMWARE = PACKAGES[1].parent
if (_FIRMWARE.parent / "pyproject.toml").is_file():
    MAIN = _FIRMWARE / "main.py"
    BOARDS = _FIRMWARE.parent / "boards"
else:  # pyproject.toml puts them here in a wheel
    MAIN = _FIRMWARE / "steelyard_data" / "main.py"
    BOARDS = _FIRMWARE / "steelyard_data" / "boards"
