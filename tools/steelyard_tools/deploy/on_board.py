"""Helpers that `install` sends to the board as text. They run there, on MicroPython."""

import binascii
import hashlib
import os

_DIRECTORY = 0x4000
_block = memoryview(bytearray(1024))


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def head(path: str, size: int, start: int = 0) -> "bytes | None":
    if not exists(path):
        return None
    with open(path, "rb") as file:
        file.seek(start)
        return file.read(size)


def survey(path: str) -> None:
    """Print the SHA-256 of each file at or under `path`, and None for each directory.

    They come as the items of a dict, which would be too much for a board's heap to hold.
    """
    if not exists(path):
        return
    if os.stat(path)[0] & _DIRECTORY:
        print(repr(path), ": None,")
        for name in os.listdir(path):
            survey(path + "/" + name)
        return
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while count := file.readinto(_block):
            digest.update(_block[:count])
    print(repr(path), ":", repr(binascii.hexlify(digest.digest()).decode()), ",")


def create(path: str) -> object:
    end = path.find("/", 1)
    while end > 0:
        if not exists(path[:end]):
            os.mkdir(path[:end])
        end = path.find("/", end + 1)
    return open(path, "wb")


def apply_settings(directory: str, assignments: "list[tuple[str, str]]") -> str:
    """Why they were refused, or nothing."""
    from steelyard.refusal import Refused
    from steelyard.settings import text
    from steelyard.settings.files import FileStore
    from steelyard.settings.settings import Settings

    try:
        settings = Settings(FileStore(directory))
        text.apply(settings, assignments)
        settings.save()
    except Refused as refusal:
        return str(refusal)
    return ""
