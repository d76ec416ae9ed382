"""Fuzzes one target under atheris: python -m host_tests.abuse.guided TARGET INPUTS [CORPUS].

The last line printed is its result, in JSON.
"""

import functools
import importlib
import json
import os
import pkgutil
import sys
import tempfile
import time
from pathlib import Path

import atheris

# Following a branch makes it several times slower. These run for every input, or
# hold no parser. They are still exercised, but do not guide the search.
_UNWATCHED = (
    "steelyard.control.analog steelyard.control.comparators steelyard.control.control "
    "steelyard.control.inputs steelyard.control.outputs steelyard.portable "
    "steelyard.protocols.continuous steelyard.protocols.modbus.crc steelyard.protocols.session "
    "steelyard.settings.schema steelyard.ticks steelyard.transmitter steelyard.ui.panel "
    "steelyard.weighing steelyard.hardware steelyard.instrument.interfaces "
    "steelyard.protocols.serial_port steelyard.protocols.tcp_port steelyard.protocols.echo "
    "steelyard.registers.map steelyard.registers.rows steelyard.protocols.float32 "
    "steelyard.settings.settings steelyard.settings.draft steelyard.settings.locks "
    "steelyard.protocols.inbox steelyard.refusal"
)


def _instrument():
    """Everything is imported now, since much of the core is otherwise imported on first use."""
    root = Path(importlib.import_module("steelyard").__file__).parent
    names = [
        ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__")
        for path in sorted(root.rglob("*.py"))
    ]
    unwatched = [name for name in names if name.startswith(tuple(_UNWATCHED.split()))]
    schema = importlib.import_module("steelyard.settings.schema")
    schema.find = functools.lru_cache(4096)(schema.find)
    with atheris.instrument_imports(include=["steelyard"], exclude=unwatched):
        for name in names:
            importlib.import_module(name)
    atheris.instrument_func(pkgutil.resolve_name("steelyard_tools.manage.backup:read"))


def _replay(name, rig, corpus, blind):
    """The inputs that reached new code, and some blind ones, go to MicroPython too."""
    from host_tests.abuse import campaign, replay

    if name in campaign.HOST_ONLY:
        return 0, 0
    inputs = [path.read_bytes() for path in sorted(corpus.iterdir())]
    inputs += campaign.mutants(rig, blind)
    failures = replay.failures(rig, inputs, corpus.parent)
    print(*failures, sep="\n", end="\n" * bool(failures))
    return len(inputs), len(failures)


def main(name, wanted, corpus):
    _instrument()
    from host_tests.abuse import campaign

    rig = campaign.target(name)
    run = campaign.Campaign(rig)
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(campaign.seeds(rig)):
        (corpus / f"seed{number}").write_bytes(seed)
    words = corpus.with_suffix(".words")
    escaped = ["".join(f"\\x{byte:02x}" for byte in word) for word in (*rig.words, campaign.BREAK)]
    words.write_text("".join(f'"{word}"\n' for word in escaped))
    began = time.process_time()

    def feed(data):
        known = len(run.findings)
        run.feed(data)
        if len(run.findings) > known:
            print([*run.findings.values()][-1], flush=True)
        if run.inputs == wanted:
            result = {"inputs": wanted, "writes": run.writes}
            result["seconds"] = time.process_time() - began
            result["replayed"], failed = _replay(name, rig, corpus, wanted // 100)
            print(json.dumps({**result, "failures": len(run.findings) + failed}), flush=True)
            os._exit(0)  # libFuzzer does not return

    flags = [
        f"-dict={words}",
        f"-artifact_prefix={corpus}-",
        f"-seed={len(os.listdir(corpus))}",
        "-max_len=400",
    ]
    atheris.Setup([sys.argv[0], *flags, "-timeout=300", str(corpus)], feed)
    atheris.Fuzz()


if __name__ == "__main__":
    folder = sys.argv[3] if len(sys.argv) > 3 else tempfile.mkdtemp()
    main(sys.argv[1], int(sys.argv[2]), Path(folder) / sys.argv[1])
