"""A linked firmware knows its source files only by number. This puts their names back."""

from steelyard_firmware.paging import pager

_FRAME = '  File "'


def readable(traceback: str) -> str:
    """The pager's own frames are left out, unless it is the pager that failed."""
    lines = traceback.split("\n")
    kept = []
    for n, line in enumerate(lines):
        name, _, rest = line[len(_FRAME) :].partition('"')
        if line.startswith(_FRAME):
            if "/paging/" in name and "".join(lines[n + 1 : n + 2]).startswith(_FRAME):
                continue
            path = pager.look_up(pager.FILES, name)
            if path:
                line = _FRAME + path + '"' + rest.partition(", in ")[0]
        kept.append(line)
    return "\n".join(kept)
