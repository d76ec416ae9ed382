"""Every continuous format, on several cells, with the heap locked."""

from host_tests.support.platform import Platform
from host_tests.support.wires import frames_sent
from steelyard.registry import STREAMS


def test_continuous_formats_allocate_nothing():
    for protocol, _ in STREAMS:
        if protocol.startswith("laumas"):  # these are slower, and have a check of their own
            continue
        assert frames_sent(Platform(second_scale=True), protocol, b"", b"") >= 40
