"""It imports nothing that only CPython has, so that it runs on CircuitPython too."""

import os

from steelyard.settings.settings import DAMAGED, Settings
from steelyard_firmware.circuitpython import store
from steelyard_firmware.circuitpython.store import CopyStore


class PowerCut(BaseException):
    pass


class Flash:
    """A folder and an `nvm`. The power fails in write number `cut_in`, and spoils its copy."""

    def __init__(self):
        self.folder = (os.getenv("TMPDIR") or "/tmp") + "/steelyard-" + os.urandom(8).hex()
        self.cut_in = 0
        self._nvm = bytearray(b"\xff" * 4096)
        self._files = {}
        self.store = CopyStore(self.folder, self, self._sync)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for path in self.paths():
            os.remove(path)
        for folder in ("/a", "/b", ""):
            if store.exists(self.folder + folder):
                os.rmdir(self.folder + folder)

    def paths(self):
        folders = [self.folder + end for end in ("/a", "/b") if store.exists(self.folder + end)]
        return [folder + "/" + name for folder in folders for name in os.listdir(folder)]

    def spoil(self, path):
        with open(path, "r+b") as file:
            file.seek(13)
            file.write(b"\xff\xff")

    def __len__(self):
        return len(self._nvm)

    def __getitem__(self, index):
        return self._nvm[index]

    def __setitem__(self, index, value):
        self._nvm[index] = value
        if self._fails():
            self._nvm[13:] = b"\xff" * (4096 - 13)
            raise PowerCut

    def _sync(self):
        fails = self._fails()
        for path in self.paths():
            with open(path, "rb") as file:
                content = file.read()
            if fails and content != self._files.get(path):
                self.spoil(path)
            with open(path, "rb") as file:
                self._files[path] = file.read()
        if fails:
            raise PowerCut

    def _fails(self):
        self.cut_in -= 1
        return self.cut_in == 0


def test_any_three_power_cuts_in_a_row_leave_the_old_file_or_the_new():
    for name in ("settings", "totals"):
        for cuts in range(64):
            with Flash() as flash:
                old = None
                for turn in range(3):
                    new = (b"version %d" % turn) * (3 - turn)
                    flash.cut_in = cuts >> 2 * turn & 3  # 0: no cut
                    try:
                        flash.store.write(name, new)
                        old = new
                    except PowerCut:
                        pass
                    assert flash.store.read(name) in (old, new)
                    old = flash.store.read(name)


def test_the_settings_come_from_nvm_when_the_drive_has_lost_them():
    with Flash() as flash:
        flash.store.write("settings", b"calibrated")
        flash.store.write("totals", b"12 t")
        for path in flash.paths():
            os.remove(path)
        assert (flash.store.read("settings"), flash.store.read("totals")) == (b"calibrated", None)


def test_settings_that_outgrow_nvm_do_not_leave_older_ones_there():
    with Flash() as flash:
        flash.store.write("settings", b"small")
        flash.store.write("settings", bytes(5000))
        assert flash.store.read("settings") == bytes(5000)
        for path in flash.paths():
            os.remove(path)
        assert flash.store.read("settings") is None


def test_settings_with_no_whole_copy_are_reported_as_damaged():
    with Flash() as flash:
        flash.store.write("settings", bytes(5000))
        for path in flash.paths():
            flash.spoil(path)
        assert Settings(flash.store).problem == DAMAGED
