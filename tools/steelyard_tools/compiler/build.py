"""From source to the files below a board's /lib: rewrite, link, compile, pack."""

import gc
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from steelyard_firmware.paging.pager import CODE, FILES, HEAD_BYTES, LINES_PER_FILE, NAMES
from steelyard_tools.compiler import cross, mpy
from steelyard_tools.compiler.cache import cached
from steelyard_tools.compiler.link import archive, declared, names, strings
from steelyard_tools.compiler.link import scripts as by_name
from steelyard_tools.compiler.link.pages import Page, Pages
from steelyard_tools.compiler.link.program import Program
from steelyard_tools.compiler.link.residence import Residence
from steelyard_tools.compiler.rewrite import rewrite

ARCHIVE = "steelyard_firmware/modules.bin"
_OURS = ("steelyard/", "steelyard_firmware/")
_PAGING = "steelyard_firmware/paging/"
_ALWAYS = ("__init__", "archive", "pager")
_FILE_NAMES = 64

_FIRMWARE_PACKAGE = """\
from steelyard_firmware.paging import {loader}, pager
pager.start(__path__ + "/modules.bin", {loader}.run, {modules!r})
def __getattr__(name): return pager.attribute(__name__, name)
"""
_SPARE_RAM = """\
from steelyard_firmware.paging import spare_ram
spare_ram.offer()
del spare_ram, paging.spare_ram
"""
_CORE_PACKAGE = """\
from steelyard_firmware.paging import pager
def __getattr__(name): return pager.attribute(__name__, name)
"""


@dataclass(frozen=True)
class Target:
    """What a runtime loads."""

    loader: str
    """The module of `steelyard_firmware.paging` that runs a page. With `text`, all stays source."""
    arch: str | None = None
    """What to make machine code for."""
    convert_module: Callable[[bytes], bytes] = bytes
    convert_page: Callable[[bytes], bytes] = bytes
    """These two are applied to what mpy-cross makes."""
    lean: bool = False
    """Whether to keep as little resident as will do."""
    as_bytecode: tuple[str, ...] = ()
    """How the paths begin that get no machine code even so."""
    spare_ram: bool = False
    """Whether to try `paging.spare_ram`. It is for a build without machine code."""


SOURCE = Target("text")


def for_micropython(mpy: int | None, machine_code: bool = True, lean: bool = False) -> Target:
    """`mpy` is the board's `sys.implementation._mpy`, if it has one."""
    if mpy is None or not cross.bytecode_fits(mpy):
        return SOURCE
    return Target("mount", cross.architecture(mpy) if machine_code else None, lean=lean)


def build(
    sources: Mapping[str, bytes], target: Target, scripts: Iterable[bytes] = ()
) -> dict[str, bytes]:
    """Paths are such as `steelyard/ticks.py`. Those outside our packages stay ordinary modules.

    `scripts` is source that will run beside the program as it is, and may import from it.
    """
    scripts = list(scripts)
    options = (target.loader, target.arch, target.lean, target.as_bytecode, target.spare_ram)
    key = (sorted(sources.items()), options, scripts)
    collecting = gc.isenabled()
    gc.disable()  # looking for cycles among a million nodes would take a third of the time
    try:
        return cached(key, lambda: _build(sources, target, scripts))
    finally:
        if collecting:
            gc.enable()


@dataclass(frozen=True)
class Linked:
    pages: list[Page]
    tables: dict[int, Mapping[str, object]]
    plain: dict[str, str]
    """The source of the modules that are not linked, by path."""


def link(sources: Mapping[str, bytes], target: Target, scripts: Iterable[bytes] = ()) -> Linked:
    scripts = list(scripts)
    paging = (*_ALWAYS, target.loader, *["spare_ram"] * target.spare_ram)
    wanted = {f"{_PAGING}{name}.py" for name in paging}
    sources = {p: text for p, text in sources.items() if p in wanted or not p.startswith(_PAGING)}
    rewritten = rewrite(sources, target.arch, scripts, target.as_bytecode)
    ours = {p for p in sources if p.startswith(_OURS) and not p.startswith(_PAGING)}
    program = Program({p: rewritten.sources[p] for p in sorted(ours)}, rewritten.short_names)
    plain = {path: text for path, text in rewritten.sources.items() if path not in ours}
    outside = [text for path, text in plain.items() if not path.startswith(_PAGING)]
    outside += [script.decode(errors="replace") for script in scripts]
    written = {path: sources[path] for path in sorted(ours)}
    definitions = list(declared.definitions(written))
    for module, name, is_variable in definitions:
        if is_variable and (variable := program.written(module, name)):
            variable.target.marks.add("variable")
    for each in rewritten.written:
        program.note(each)
    names.resolve(program)
    residence = Residence(program, target.lean, target.spare_ram or not target.lean)
    pages = Pages(program, residence, padded=target is not SOURCE)
    tabulations = list(declared.tabulations(written))
    in_results = repr([list(results.values()) for _, _, results in tabulations])
    named = by_name.named(program, [each[:2] for each in definitions], outside, in_results)
    tables: dict[int, Mapping[str, object]] = {
        NAMES: {name: pages.number(each) for name, each in named.items()}
    }
    made = list(pages)
    tables |= pages.tables
    tables[FILES] = {_place(n): path for n, path in enumerate(program.paths.values())}
    if target.arch == "armv6m" and not target.lean:
        tables[FILES] = {**tables[FILES], "could be leaner": 1}
    for module, name, results in tabulations:
        if (function := program.written(module, name)) and function.target in pages.tabulated:
            tables[pages.tabulated[function.target]] = {
                key: value if type(value) is int else [value] for key, value in results.items()
            }
    modules = " ".join(name for name in by_name.imported_modules(program, outside) if "." in name)
    plain["steelyard/__init__.py"] = _CORE_PACKAGE
    package = _FIRMWARE_PACKAGE.format(loader=target.loader, modules=modules)
    plain["steelyard_firmware/__init__.py"] = package + _SPARE_RAM * target.spare_ram
    return Linked(made, tables, plain)


def _place(number: int) -> str:
    """A file's name on a board, and how many times LINES_PER_FILE its lines are moved down.

    A board keeps the name of every file that it has loaded from, and it has these already.
    """
    return f"_{number % _FILE_NAMES} {number // _FILE_NAMES}"


def _placed(place: str, source: str) -> tuple[str, str]:
    name, moves = place.split()
    return name, "\n" * (int(moves) * LINES_PER_FILE) + source


def _build(sources: Mapping[str, bytes], target: Target, scripts: list[bytes]) -> dict[str, bytes]:
    linked = link(sources, target, scripts)
    places = {path: place for place, path in linked.tables[FILES].items()}
    texts = [_placed(places.get(page.path, "_ 0"), page.source) for page in linked.pages]
    if target is SOURCE:
        codes = [_squeezed(name, text) for name, text in texts]
        files = {path: text.encode() for path, text in linked.plain.items()}
    else:
        compiled = cross.compile_all(texts, target.arch)
        codes = [target.convert_page(strings.cut_back(code)) for code in compiled]
        paths = [path.removesuffix(".py") + ".mpy" for path in linked.plain]
        shown = zip((f"/lib/{path}" for path in paths), linked.plain.values(), strict=True)
        modules = map(target.convert_module, cross.compile_all(shown, target.arch))
        files = dict(zip(paths, modules, strict=True))
    pages = list(zip(linked.pages, codes, strict=True))
    if target.spare_ram:
        staying = ((n, code) for n, (page, code) in enumerate(pages, 1) if page.stays)
        linked.tables[CODE] = {f"page {n}": _lengths(code) for n, code in staying}
    records = [(page.flags, page.needs, code) for page, code in pages]
    return files | {ARCHIVE: archive.pack(records, linked.tables)}


def _lengths(compiled: bytes) -> dict[str, int]:
    """Of each function that its first bytes tell apart; and under "", of the table of names.

    That table stays where a page has constants, since the two are one block of the heap.
    """
    page = mpy.split(compiled)
    functions = [code for code in page.functions() if len(code) >= HEAD_BYTES]
    heads = Counter(code[:HEAD_BYTES] for code in functions)
    short = tuple(code for code in page.functions() if len(code) < HEAD_BYTES)
    return {"": 0 if page.constant_count else 2 * page.name_count} | {
        code[:HEAD_BYTES].hex(): len(code)
        for code in functions
        if heads[code[:HEAD_BYTES]] == 1 and not code.startswith(short)
    }


def _squeezed(name: str, text: str) -> bytes:
    """As `paging.text` reads it: the file's name, a count of empty lines, and the rest."""
    lines = [line.lstrip(" ") for line in text.splitlines()]
    indents = [(len(whole) - len(line)) // 4 for whole, line in zip(text.splitlines(), lines)]  # noqa: B905
    body = "\n".join(" " * indent + line for indent, line in zip(indents, lines, strict=True))
    return f"{name} {len(body) - len(body.lstrip())} {body.lstrip()}\n".encode()
