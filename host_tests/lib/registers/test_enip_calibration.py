"""Calibration by each kind of EtherNet/IP message. These are its deepest calls."""

from struct import pack

from host_tests.support.enip import CLASS_1, CLASS_3, WRITE, Scanner, adapter

SAT2WEIGHT = {
    "fieldbus.image": "sat2weight",
    "enip.input_instance": 101,
    "enip.output_instance": 102,
    "enip.configuration_instance": 128,
    "enip.timeout_ms": 60_000,
    "lock.remote_calibration": True,
}


def calibrate(scanner, send):
    bench = scanner.bench
    send(bytes(40))
    bench.load(1)
    send(pack("<Ii", 1, 0) + bytes(32))
    assert bench.load(3).gross == 2000
    send(pack("<Ii", 1, 5000) + bytes(32))
    assert bench.load(2).gross == 2500


def test_by_unconnected_messages():
    scanner = Scanner(adapter(SAT2WEIGHT))
    calibrate(scanner, lambda data: scanner.ask(WRITE + data))


def test_by_class_3():
    scanner = Scanner(adapter(SAT2WEIGHT))
    scanner.open(CLASS_3, multiplier=7)
    counts = [3, 2, 1]
    calibrate(scanner, lambda data: scanner.ask_connected(counts.pop(), WRITE + data))


def test_by_class_1():
    scanner = Scanner(adapter(SAT2WEIGHT))
    slow = {"input_us": 500_000, "output_us": 500_000}
    assert scanner.open(CLASS_1, input=0x4800 | 102, output=0x4800 | 46, **slow) == (0,)
    calibrate(scanner, scanner.cycle)
