"""`make docs`: brings the generated tables in a folder of pages up to date."""

import sys
from pathlib import Path

from steelyard_tools.reference.pages import refreshed

for path in Path(sys.argv[1]).rglob("*.md"):
    path.write_text(refreshed(path.read_text("utf-8")), "utf-8")
