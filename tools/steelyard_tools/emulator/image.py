"""The runtime images for the emulators, kept in a cache outside the repository."""

import hashlib
import http.client
import os
import urllib.request
from dataclasses import dataclass
from pathlib import Path

_SIZE_LIMIT = 8 << 20
_DOWNLOAD_TIMEOUT_S = 60


class ImageError(Exception):
    """The image is missing or wrong. The message says what to do."""


def cache_directory() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "steelyard"


@dataclass(frozen=True)
class Image:
    name: str
    sha256: str
    mpy_version: int
    """MicroPython's `sys.implementation._mpy`; 0 for CircuitPython."""
    key: str = "micropython-1.25"
    """What `steelyard emulator-image` calls it."""
    site: str = "https://micropython.org/resources/firmware"

    @property
    def url(self) -> str:
        return f"{self.site}/{self.name}"

    @property
    def path(self) -> Path:
        return cache_directory() / self.name

    def cached(self) -> Path:
        """The path of the checked image. This never downloads."""
        remedy = f"Run `steelyard emulator-image {self.key}`, or save {self.url} there."
        if not self.path.is_file():
            raise ImageError(f"There is no runtime image at {self.path}. {remedy}")
        if hashlib.sha256(self.path.read_bytes()).hexdigest() != self.sha256:
            raise ImageError(f"{self.path} has the wrong SHA-256. {remedy}")
        return self.path

    def fetch(self, source: str) -> Path:
        """Fill the cache from a URL or a file. Nothing is kept unless its hash is right."""
        try:
            data = _read(source)
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise ImageError(f"Cannot read {source}: {error}") from error
        found = hashlib.sha256(data).hexdigest()
        if found != self.sha256:
            raise ImageError(f"{source} is not {self.name}: SHA-256 {found}, not {self.sha256}.")
        partial = self.path.with_suffix(".part")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(data)
            partial.replace(self.path)
        except OSError as error:
            raise ImageError(f"Cannot write {self.path}: {error}") from error
        return self.path


def _read(source: str) -> bytes:
    if source.startswith(("http://", "https://")):
        with urllib.request.urlopen(source, timeout=_DOWNLOAD_TIMEOUT_S) as response:
            return bytes(response.read(_SIZE_LIMIT))
    with open(source, "rb") as file:
        return file.read(_SIZE_LIMIT)


PICO_IMAGE = Image(
    name="RPI_PICO-20250415-v1.25.0.uf2",
    sha256="e0c40eacf1afc550a6add74888c48bb981b28788a6d75a62a0e2444e997b9864",
    mpy_version=0x1306,
)
PICO_1_27_IMAGE = Image(
    name="RPI_PICO-20251209-v1.27.0.uf2",
    sha256="7942ec963839ecd827887393020e73e6355647a79bc8737bbed7a1ed77145ce9",
    mpy_version=0x1306,
    key="micropython-1.27",
)
CIRCUITPYTHON_IMAGE = Image(
    name="adafruit-circuitpython-raspberry_pi_pico-en_US-10.0.0.uf2",
    sha256="f3eacd340f55a0e8eeeb536ee54860103449a5e0c9c533d5644c114ae8eab7d5",
    mpy_version=0,
    key="circuitpython-10.0",
    site="https://downloads.circuitpython.org/bin/raspberry_pi_pico/en_US",
)
ESP32_IMAGE = Image(
    name="ESP32_GENERIC-20251209-v1.27.0.bin",
    sha256="aa4be80ec695911ba0f13f7558e559ce540f90efbf40c23b853ca49162136b9f",
    mpy_version=0x2B06,
    key="esp32-1.27",
)
IMAGES = {
    image.key: image for image in (PICO_IMAGE, PICO_1_27_IMAGE, CIRCUITPYTHON_IMAGE, ESP32_IMAGE)
}
