"""An emulated Pico on CircuitPython, with the parts that its wiring file names."""

import contextlib
import functools
import io
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from steelyard_tools.deploy.command import command as deploy
from steelyard_tools.deploy.wiring import Wiring, of_board
from steelyard_tools.emulator.circuitpython import volume
from steelyard_tools.emulator.circuitpython.pin_bus import PinBus
from steelyard_tools.emulator.flash import CIRCUITPYTHON_LAYOUT
from steelyard_tools.emulator.image import CIRCUITPYTHON_IMAGE
from steelyard_tools.emulator.pico import Pico
from steelyard_tools.emulator.rig import Rig

_FIRST_START_MS = 20_000


class CircuitPythonRig(Rig):
    """Raises `image.ImageError` if the CircuitPython image is not in the cache, and
    `click.ClickException` if `deploy` refuses.

    Its drive is as CircuitPython makes it on an empty flash. Unless `installed` is False,
    `deploy --drive` has then been run on it with `settings`. `extra_files` come last; they
    cannot import from the firmware, which is linked without them.
    """

    def __init__(
        self,
        wiring: Wiring | None = None,
        settings: Mapping[str, str] | None = None,
        extra_files: Mapping[str, bytes] | None = None,
        installed: bool = True,
    ) -> None:
        self.wiring = wiring or of_board("pico_circuitpython")
        self.pico = _power_on(_new_drive())
        self.chip = self._wire_converter(self.wiring.converter)
        self.more_chips = [self._wire_converter(each) for each in self.wiring.more_converters]
        self.buses = {port: PinBus(self.pico, **line) for port, line in self.wiring.lines.items()}
        with self.drive() as folder:
            if installed:
                _deploy(folder, self.wiring, settings or {})
            _put(folder, extra_files or {})

    def files(self) -> dict[str, bytes]:
        """What is on the drive, by paths such as `lib/steelyard/ticks.mpy`."""
        return volume.read(self.pico.flash.volume)

    @contextlib.contextmanager
    def drive(self) -> Iterator[Path]:
        """The drive as a folder, in place of USB storage. Changes reach the flash at the end.

        The board does not notice them, so reset it then.
        """
        with tempfile.TemporaryDirectory() as directory:
            folder = Path(directory, "CIRCUITPY")
            _put(folder, self.files())
            yield folder
            self.store(folder)

    def store(self, folder: Path) -> None:
        """Make the drive hold what this folder does."""
        paths = sorted(path for path in folder.rglob("*") if path.is_file())
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
        self.pico.flash.volume = volume.write(self.pico.flash.volume, files)


def _power_on(drive: bytes) -> Pico:
    return Pico(CIRCUITPYTHON_IMAGE.cached(), drive, layout=CIRCUITPYTHON_LAYOUT)


@functools.cache
def _new_drive() -> bytes:
    pico = _power_on(b"")
    pico.run_until(lambda: "enter the REPL" in pico.usb.text, _FIRST_START_MS)
    return pico.flash.volume


def _put(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        path = folder / name.lstrip("/")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _deploy(folder: Path, wiring: Wiring, settings: Mapping[str, str]) -> None:
    wiring_file = folder.with_name("wiring.py")
    wiring_file.write_text(wiring.source())
    options = [f"--set={key}={text}" for key, text in settings.items()]
    arguments = [f"--drive={folder}", f"--wiring={wiring_file}", *options]
    with contextlib.redirect_stdout(io.StringIO()):
        deploy.main(arguments, standalone_mode=False)
