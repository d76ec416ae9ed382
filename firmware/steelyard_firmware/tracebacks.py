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
            digits = rest.partition("line ")[2].partition(",")[0].strip()
            moves, number = divmod(int(digits or "0"), pager.LINES_PER_FILE)
            path = pager.look_up(pager.FILES, f"{name} {moves}")
            if path:
                line = f'{_FRAME}{path}", line {number}'
        kept.append(line)
    return "\n".join(kept)
