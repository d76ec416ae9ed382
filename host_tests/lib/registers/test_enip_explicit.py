"""EtherNet/IP's encapsulation, objects and explicit messages."""

from struct import unpack_from

from host_tests.support.bench import Noise
from host_tests.support.enip import (
    CLASS_1,
    CLASS_3,
    CONTEXT,
    MANAGER,
    PORT,
    READ,
    TARE,
    WRITE,
    Scanner,
    adapter,
    forward_close,
    forward_open,
    item,
    items,
    output_data,
    status_of,
)

IDENTITY = bytes.fromhex("ffff 2b00 0100 0101 3400 2f2b4a13 09") + b"Steelyard"
LISTED = bytes.fromhex("0100 0c00 2b00 0100 0002 af12 7f000001 0000000000000000") + IDENTITY + b"\3"


def gross(reply):
    assert reply[:4] == b"\x8e\0\0\0"
    return unpack_from("<I", reply, 6)[0]


def driving(settings=None):
    scanner = Scanner(adapter(settings))
    assert scanner.ask(WRITE + output_data(outputs=1)) == b"\x90\0\0\0"
    assert scanner.bench.pins.outputs & 1
    return scanner, scanner.bench


def test_the_lists_need_no_session():
    scanner = Scanner(adapter(), register=False)
    assert scanner.command(0x63) == (0, LISTED)
    services = bytes.fromhex("0100 0001 1400 0100 2001") + b"Communications\0\0"
    assert scanner.command(0x04) == (0, services)
    assert scanner.command(0x64) == (0, b"\0\0")


def test_by_udp_requests_are_answered_and_replies_are_not():
    bench = adapter()
    mailbox, frame = bench.network.mailboxes[PORT], Scanner(bench, False).frame
    refusal = b"\x65\0" + bytes(6) + b"\1\0\0\0" + CONTEXT + bytes(4)
    mailbox.incoming += [frame(0x63), frame(0x65), frame(0x63, LISTED), refusal, frame(0), b"c"]
    bench.run(0.3)
    sender = ("127.0.0.2", 40000)
    assert mailbox.sent == [(frame(0x63, LISTED), sender), (refusal, sender)]
    assert not mailbox.incoming


def test_a_session_is_registered_once_and_serves_only_its_own_connection():
    bench = adapter()
    first, second = Scanner(bench), Scanner(bench, False)
    request = items(item(0, b""), item(0xB2, READ))
    assert second.command(0x6F, request) == (0x64, b"")
    second.handle = first.handle
    assert second.command(0x6F, request) == (0x64, b"")
    assert second.command(0x65, b"\2\0\0\0") == (0x69, b"\1\0\0\0")
    assert second.command(0x65, b"\1\0") == (0x65, b"")
    assert first.command(0x65, b"\1\0\0\0") == (1, b"\1\0\0\0")
    assert gross(first.ask(READ)) == 2500
    assert first.exchange(first.frame(0x66)) == b""
    assert first.tcp.closed


def test_malformed_frames_get_their_status_and_the_stream_stays_in_step():
    scanner = Scanner(adapter())
    null, data = item(0, b""), item(0xB2, READ)
    for command, body, status in (
        (0x99, b"", 1),
        (0x63, b"x", 0x65),
        (0x6F, bytes(8), 0x65),
        (0x6F, bytes(3000), 0x65),
        (0x6F, b"\1" + items(null, data)[1:], 3),
        (0x6F, items(data, null), 3),
        (0x6F, items(null, data)[:-1], 3),
        (0x6F, items(null, data) + b"\0", 3),
        (0x6F, items(null, item(0xB2, b"\x0e")), 3),
        (0x6F, items(null, data, item(0x8001, bytes(15))), 3),
        (0x6F, items(null, data, item(0x8002, bytes(16))), 3),
        (0x70, items(null, data), 3),
        (0x70, items(item(0xA1, b"none"), item(0xB1, b"\1\0" + READ)), 3),
    ):
        assert scanner.command(command, body) == (status, b""), body
        assert gross(scanner.ask(READ)) == 2500
    with_options = scanner.frame(0x63)[:20] + b"\1\0\0\0"
    assert scanner.exchange(scanner.frame(0, bytes(700)) + with_options) == b""
    assert gross(scanner.ask(READ)) == 2500


def test_requests_may_come_a_byte_at_a_time_or_several_at_once():
    scanner = Scanner(adapter())
    frame = scanner.frame(0x6F, items(item(0, b""), item(0xB2, READ)))
    reply = b"".join([scanner.exchange(frame[at : at + 1]) for at in range(len(frame))])
    assert gross(reply[40:]) == 2500
    replies = scanner.exchange(frame * 20) + scanner.exchange(b"") + scanner.exchange(b"")
    assert replies == reply * 20


def test_bad_requests_get_their_general_status():
    scanner = Scanner(adapter())
    for request, status in (
        ("0e 09 20 01 24 01", 0x04),
        ("0e 02 24 01 20 01", 0x04),
        ("0e 02 20 01 25 00", 0x04),
        ("0e 02 91 02 41 42", 0x04),
        ("0e 02 20 01 24 01", 0x04),
        ("0e 03 20 64 24 01 30 01", 0x05),
        ("0e 03 20 01 24 02 30 01", 0x05),
        ("0e 03 20 04 24 64 30 03", 0x05),
        ("0e 05 20 04 26 00 65 00 01 00 30 03", 0x05),
        ("05 02 20 01 24 01", 0x08),
        ("01 02 20 04 24 65", 0x08),
        ("10 03 20 01 24 01 30 01 01 00", 0x0E),
        ("10 03 20 04 24 65 30 03 01 00", 0x0E),
        ("10 03 20 04 24 66 30 03 ff ff 07 00", 0x13),
        ("54 02 20 06 24 01 0a 0e", 0x13),
        ("4e 02 20 06 24 01 0a 0e", 0x13),
        ("0e 03 20 01 24 01 30 63", 0x14),
        ("0e 03 20 01 24 01 30 01 01", 0x15),
        ("10 03 20 04 24 66 30 03 ff ff 07 00 00 00 00 00 00 00 01 00", 0x15),
    ):
        data = bytes.fromhex(request)
        assert scanner.ask(data) == bytes((data[0] | 0x80, 0, status, 0)), request
    assert not scanner.bench.reading.net_mode


def test_the_objects():
    scanner = Scanner(adapter({"network.address": "127.0.0.1"}))
    assert scanner.ask(bytes.fromhex("01 02 20 01 24 01"))[4:] == IDENTITY
    assert scanner.ask(bytes.fromhex("0e 06 21 00 04 00 25 00 65 00 31 00 04 00"))[4:] == b"\x14\0"
    for path, value in (
        ((2, 1, 1), "0600 0100 0200 0400 0600 f500 f600"),
        ((4, 0, 2), "8000"),
        ((4, 102, 4), "0a00"),
        ((4, 128, 3), ""),
        ((0xF5, 1, 3), "00000000"),
        ((0xF5, 1, 5), "0100007f 000000ff fe00007f 00000000 00000000 0000"),
        ((0xF6, 1, 3), "020000123456"),
    ):
        assert scanner.get(*path) == bytes.fromhex(value), path


def test_a_converter_fault_is_a_major_fault_in_the_identity():
    scanner = Scanner(adapter())
    scanner.bench.chip.fault = "unplugged"
    scanner.bench.run(1)
    assert (scanner.identity_status(), scanner.get(1, 1, 8)) == (0x454, b"\4")


def test_an_unconnected_send_is_obeyed_if_it_goes_no_further():
    scanner = Scanner(adapter())
    head = b"\x52\2" + MANAGER + b"\x0a\x0e\x08\0" + READ
    assert gross(scanner.ask(head + b"\0\0")) == gross(scanner.ask(head + b"\1\0\1\0")) == 2500
    assert scanner.ask(head + b"\1\0\2\5") == bytes.fromhex("d2 00 01 01 1103 01 00")
    for end in range(6, len(head) + 2):
        assert status_of(scanner.ask((head + b"\0")[:end])) == (1, 0x205)


def test_class_3_answers_a_repeat_without_obeying_it():
    scanner = Scanner(adapter())
    assert scanner.open(CLASS_3) == (0,)
    assert gross(scanner.ask_connected(1, READ)) == 2500
    assert gross(scanner.ask_connected(1, WRITE + output_data(TARE))) == 2500
    assert not scanner.bench.reading.net_mode
    assert scanner.ask_connected(2, WRITE + output_data(TARE)) == b"\x90\0\0\0"
    assert scanner.bench.reading.net_mode
    other = Scanner(scanner.bench)
    assert other.command(0x70, scanner.connected(3, READ)) == (3, b"")
    assert status_of(scanner.ask(forward_close(3))) == (0,)
    assert scanner.command(0x70, scanner.connected(3, READ)) == (3, b"")


def test_class_3_has_its_limits():
    scanner = Scanner(adapter())
    assert scanner.open(CLASS_3, input=0x4200 | 25) == (0,)
    assert status_of(scanner.ask_connected(1, READ)) == (0x11,)
    assert scanner.open(CLASS_3, serial=9, input=0x4200) == (1, 0x109, 511)
    assert scanner.open(CLASS_3, serial=9, transport=0x23) == (1, 0x11E)
    statuses = [scanner.open(CLASS_3, serial=n) for n in range(10, 16)]
    assert statuses == [(0,)] * 5 + [(1, 0x113)]
    scanner.tcp.hung_up = True
    assert Scanner(scanner.bench).open(CLASS_3) == (0,)


def test_outputs_fall_when_their_writer_hangs_up_and_not_when_a_reader_does():
    scanner, bench = driving()
    reader = Scanner(bench)
    assert reader.get(4, 102, 3) == output_data(outputs=1)
    for leaving, closed in ((reader, 1), (scanner, 0)):
        leaving.tcp.hung_up = True
        bench.run(0.001, 500)
        assert bench.pins.outputs & 1 == closed


def test_outputs_fall_when_their_writer_is_silent():
    scanner, bench = driving({"enip.timeout_ms": 500})
    for _ in range(3):
        bench.run(0.48)
        scanner.ask(READ)
    assert bench.pins.outputs & 1
    bench.run(0.6)
    assert not bench.pins.outputs & 1


def test_outputs_fall_when_a_class_3_connection_times_out():
    scanner, bench = driving()
    scanner.open(CLASS_3)
    bench.run(0.98)
    assert gross(scanner.ask_connected(1, READ)) == 2500
    assert bench.pins.outputs & 1
    bench.run(1.1)
    assert not bench.pins.outputs & 1
    assert scanner.command(0x70, scanner.connected(2, READ)) == (3, b"")


def test_a_silent_client_gives_way_unless_it_is_in_control():
    writer, bench = driving({"enip.timeout_ms": 200_000})
    others = [Scanner(bench) for _ in range(3)]
    assert [each.tcp.closed for each in [writer] + others] == [False, True, False, False]
    bench.run(119, 100_000)
    others[2].ask(READ)
    bench.run(2, 100_000)
    assert [each.tcp.closed for each in [writer] + others] == [False, True, True, False]


def test_damaged_requests_are_all_answered_and_leave_the_weight_alone():
    scanner, noise = Scanner(adapter()), Noise(8)
    wrapped = b"\x52\2" + MANAGER + b"\x0a\x0e\x08\0" + READ + b"\1\0\1\0"
    keyed = forward_open(CLASS_1, path=b"\x34\4" + bytes(8) + CLASS_1["path"] + b"\x80\0")
    seen = set()
    requests = (READ, wrapped, keyed, forward_open(CLASS_3), forward_close(1))
    for n in range(1000):
        request = bytearray(requests[n % 5])
        for _ in range(2):
            request[int(noise.uniform() * len(request))] = int(noise.uniform() * 256)
        if noise.uniform() < 0.2:
            request = request[: 2 + int(noise.uniform() * len(request))]
        seen.add(status_of(scanner.ask(bytes(request)))[:2])
    assert len(seen) > 20
    assert (scanner.bench.reading.stable, gross(scanner.ask(READ))) == (True, 2500)
