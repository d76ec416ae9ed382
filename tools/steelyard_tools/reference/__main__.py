"""`make docs`: brings the tables and drawings in some folders, and package.json, up to date."""

import sys
from pathlib import Path

from steelyard_tools.reference import package
from steelyard_tools.reference.drawing import drawings
from steelyard_tools.reference.pages import refreshed

for folder in map(Path, sys.argv[1:]):
    for path in folder.rglob("*.md"):
        path.write_text(refreshed(path.read_text("utf-8")), "utf-8")
    for path, svg in drawings(folder):
        path.write_text(svg, "utf-8")
Path("package.json").write_text(package.render(), "utf-8")
