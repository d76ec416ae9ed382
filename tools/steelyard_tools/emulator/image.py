"""The MicroPython image for the emulated Pico, kept in a cache outside the repository."""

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


@dataclass(frozen=True)
class Image:
    name: str
    sha256: str
    mpy_version: int

    @property
    def url(self) -> str:
        return f"https://micropython.org/resources/firmware/{self.name}"

    @property
    def path(self) -> Path:
        cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        return Path(cache) / "steelyard" / self.name

    def cached(self) -> Path:
        """The path of the checked image. This never downloads."""
        remedy = f"Run `steelyard emulator-image`, or save {self.url} there."
        if not self.path.is_file():
            raise ImageError(f"There is no MicroPython image at {self.path}. {remedy}")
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
