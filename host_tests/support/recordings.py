"""Real recordings from github.com/mortenfyhn/coffee-scales, which are GPL and so not kept here."""

import csv
import os
from pathlib import Path

import pytest

COUNTS_PER_D = 154


def path(name):
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "steelyard"
    file = Path(os.environ.get("STEELYARD_RECORDINGS") or cache) / f"coffee_{name}_hx711.csv"
    if not file.exists():
        pytest.skip(f"{file.name} is not in {file.parent}: see docs/development.md")
    return file


def counts(name):
    with path(name).open() as file:
        return [int(row["data"]) for row in csv.DictReader(file)]
