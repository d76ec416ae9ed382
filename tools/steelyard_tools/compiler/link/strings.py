"""Keeps a page's short strings out of the board's table of names, which never forgets one.

mpy-cross puts every string of up to 10 bytes there. So they are made longer for it, and cut back in
what it makes. The loader then treats them as objects of the page, which go when the page does.
"""

import ast
import re

_LONGEST_NAME = 10
_PADDING = "@@unnamed@@"
_PADDED = re.compile(rb"\x05([\x80-\xff]*[\x00-\x7f])" + _PADDING.encode())  # a type and a length


def pad(node: ast.AST) -> None:
    match node:
        case ast.JoinedStr(values):
            values.insert(0, ast.Constant(_PADDING))
        case ast.Constant(str(text)):
            if 0 < len(text.encode()) <= _LONGEST_NAME:
                node.value = _PADDING + text
        case _:
            for child in ast.iter_child_nodes(node):
                pad(child)


def cut_back(code: bytes) -> bytes:
    def shorter(found: re.Match[bytes]) -> bytes:
        length = 0
        for byte in found[1]:
            length = length << 7 | byte & 0x7F
        length -= len(_PADDING)
        return bytes([5, 0x80 | length >> 7, length & 0x7F] if length >> 7 else [5, length])

    code = _PADDED.sub(shorter, code)
    assert _PADDING.encode() not in code
    return code
