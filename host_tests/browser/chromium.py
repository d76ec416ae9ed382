"""Starts the machine's own Chromium."""

import contextlib
import shutil

from playwright.sync_api import sync_playwright

PATH = shutil.which("chromium") or shutil.which("chromium-browser")
MISSING = "Chromium is not installed: apt-get install chromium"


@contextlib.contextmanager
def launched():
    with sync_playwright() as playwright:
        # Chromium's own background traffic gets nowhere.
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=PATH, args=[rules])
