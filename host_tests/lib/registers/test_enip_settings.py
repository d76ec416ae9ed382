"""The EtherNet/IP adapter follows its settings."""

from struct import pack

from host_tests.support.bench import Bench
from host_tests.support.enip import PORT, WRITE, Scanner, adapter, output_data


def test_settings_take_effect_at_once_and_what_cannot_work_is_reported():
    bench = adapter()
    scanner = Scanner(bench)
    scanner.ask(WRITE + output_data(outputs=1))
    assert bench.pins.outputs & 1
    bench.settings.update({"fieldbus.image": "sat2weight-compact", "enip.input_instance": 7})
    bench.run(0.1)
    assert (scanner.tcp.closed, bench.pins.outputs & 1) == (True, 0)
    assert Scanner(bench).get(4, 7, 3)[:4] == pack("<i", 2500)
    for changes, cause in (
        ({"enip.output_instance": 7}, "must differ"),
        ({"enip.output_instance": 8, "enip.port": 502}, "enip.port 502"),
    ):
        bench.settings.update(changes)
        bench.run(0.1)
        assert cause in bench.logged.pop()
    bench.settings.update({"enip.port": PORT})
    bench.run(0.1)
    assert Scanner(bench).get(4, 8, 4) == b"\x10\0"
    bench.settings.update({"enip.enabled": False})
    bench.run(0.1)
    assert bench.network.listeners[PORT].closed
    assert bench.network.mailboxes[PORT].closed


def test_a_board_without_a_network_says_so_and_weighs_on():
    bench = Bench()
    bench.network = None
    bench.settings.update({"enip.enabled": True})
    assert bench.load(1).gross == 1000
    assert bench.logged == ["EtherNet/IP is off: this board has no network"]
