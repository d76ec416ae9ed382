"""A linked firmware knows its source files only by number. This puts their names back."""

from steelyard_firmware.paging import pager

_FRAME = '  File "'
_KEPT_LINES = 4
_KEPT_CHARACTERS = 100


def last_lines(text: str) -> str:
    """What a board keeps of a logged error: the message, the last two frames, and the cause."""
    lines = text.strip().split("\n")
    kept = lines[:1] + lines[1:][1 - _KEPT_LINES :]
    return "\n".join(line[:_KEPT_CHARACTERS] for line in kept)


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
