"""An emulated Pico with the deployed firmware, and the parts that its wiring file names."""

import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from steelyard.settings import text
from steelyard.settings.files import FileStore
from steelyard.settings.settings import Settings
from steelyard_firmware import CANNOT_START, DATA_DIRECTORY, FAULTY, RUNNING
from steelyard_tools.deploy import files
from steelyard_tools.deploy.converters import CONVERTERS
from steelyard_tools.deploy.wiring import Wiring, of_board
from steelyard_tools.emulator.ads1220 import ADS1220Model
from steelyard_tools.emulator.bus import Bus
from steelyard_tools.emulator.converters import ADS1232Model, HX711Model
from steelyard_tools.emulator.flash import PICO_LAYOUT, Layout
from steelyard_tools.emulator.i2c import I2cBus
from steelyard_tools.emulator.image import PICO_IMAGE, Image
from steelyard_tools.emulator.model import ConverterModel
from steelyard_tools.emulator.nau7802 import NAU7802Model
from steelyard_tools.emulator.pico import Pico


class Rig:
    """Raises `image.ImageError` if the MicroPython image is not in the cache.

    `settings` are texts, as for `deploy --set`. `extra_files` are added to the flash, or replace
    what is there, such as /main.py. With `installed=False` they are all there is.
    """

    def __init__(
        self,
        wiring: Wiring | None = None,
        settings: Mapping[str, str] | None = None,
        extra_files: Mapping[str, bytes] | None = None,
        installed: bool = True,
        usb: bool = True,
        image: Image = PICO_IMAGE,
        layout: Layout = PICO_LAYOUT,
        fast: bool = True,
    ) -> None:
        path_of_image = image.cached()
        self.wiring = wiring or of_board("pico")
        scripts = [data for path, data in (extra_files or {}).items() if path.endswith(".py")]
        data = _settings_files(settings or {})
        stored = data.get(f"{DATA_DIRECTORY}/settings")
        flash = files.build(self.wiring, image.mpy_version, scripts, stored) if installed else {}
        flash.update(data)
        flash.update(extra_files or {})
        self.pico = Pico(path_of_image, flash, usb, layout, fast)
        self.chip = self._wire_converter(self.wiring.converter)
        self.more_chips = [self._wire_converter(each) for each in self.wiring.more_converters]
        self.buses = {port: Bus(self.pico, **line) for port, line in self.wiring.lines.items()}

    def start(self) -> None:
        """Run until the firmware says that it has started. This clears the console first."""
        usb = self.pico.usb
        usb.received.clear()
        verdicts = (RUNNING, FAULTY, CANNOT_START)
        self.pico.run_until(lambda: any(verdict in usb.text for verdict in verdicts), 20_000)
        if CANNOT_START in usb.text:
            self.pico.run_for(200)
            raise RuntimeError(usb.text)

    def set_calibration_switch(self, closed: bool) -> None:
        if self.wiring.calibration_switch is None:
            raise ValueError("this wiring has no calibration switch")
        self.pico.drive(self.wiring.calibration_switch, False if closed else None)

    def _wire_converter(self, converter: Mapping[str, Any]) -> ConverterModel:
        i2c = self.wiring.i2c
        chip = converter["chip"]
        if chip == "nau7802" and i2c:
            model = NAU7802Model(self.pico)
            I2cBus(self.pico, self.pico.i2c[i2c["bus"]], model)
            return model
        pins = [converter[key] for key in CONVERTERS[chip]]
        if chip == "ads1220":
            return ADS1220Model(self.pico, *pins)
        rate = {key: converter.get(key) for key in ("rate", "fixed_rate_hz")}
        kind: Callable[..., ConverterModel] = ADS1232Model if chip == "ads1232" else HX711Model
        return kind(self.pico, *pins, **rate)


def _settings_files(assignments: Mapping[str, str]) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as directory:
        settings = Settings(FileStore(directory))
        text.apply(settings, assignments.items())
        settings.save()
        saved = Path(directory).iterdir()
        return {f"{DATA_DIRECTORY}/{path.name}": path.read_bytes() for path in saved}
