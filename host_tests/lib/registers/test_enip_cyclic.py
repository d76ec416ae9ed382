"""EtherNet/IP's class 1 connection."""

from struct import pack, unpack_from

from host_tests.support.enip import (
    CLASS_1,
    IO_PATH,
    IO_PORT,
    TARE,
    THEIR_ID,
    WRITE,
    Scanner,
    adapter,
    forward_close,
    item,
    output_data,
    status_of,
    triad,
)
from host_tests.support.stalling import stall
from steelyard.ticks import MASK

ON = output_data(outputs=1)
OFF = output_data()


def owner(**changes):
    """A scanner that holds output 1 closed."""
    scanner = Scanner(adapter())
    assert scanner.open(CLASS_1, **changes) == (0,)
    scanner.cycle(ON)
    assert closed(scanner)
    return scanner


def closed(scanner):
    return scanner.bench.pins.outputs & 1


def keyed(vendor=0, kind=0, product=0, major=0, minor=0):
    return b"\x34\4" + pack("<HHHBB", vendor, kind, product, major, minor) + IO_PATH


def test_the_reply_to_a_forward_open_and_the_packets_that_follow():
    scanner = owner()
    assert scanner.reply[8:] == THEIR_ID + triad(1) + pack("<IIH", 10_000, 10_000, 0)
    assert scanner.addresses == bytes.fromhex("0080 1000 0002 08ae") + bytes(12)
    head = bytes.fromhex("0200 0280 0800 785634f2 02000000 b100 1600 0200")
    image = bytes.fromhex("0000 c4090000 c4090000 00000000 0008 0000 0100")
    assert scanner.io.sent[1] == (head + image, ("127.0.0.2", 2222))
    assert scanner.identity_status() == 0x65


def test_packets_go_to_the_port_that_is_asked_for_but_to_no_other_host():
    scanner = Scanner(adapter())
    scanner.open(CLASS_1, item(0x8001, bytes.fromhex("0002 c350 7f000009") + bytes(8)))
    assert scanner.io.sent[0][1] == ("127.0.0.2", 50000)


def test_multicast_goes_to_the_group_that_follows_from_the_address():
    scanner = Scanner(adapter())
    scanner.bench.network.address = "127.0.1.10"
    assert scanner.open(CLASS_1, input=0x2800 | 22) == (0,)
    assert scanner.addresses[20:] == bytes.fromhex("0180 1000 0002 08ae efc02220") + bytes(8)
    packet, destination = scanner.io.sent[0]
    assert destination == ("239.192.34.32", 2222)
    assert packet[6:10] == scanner.reply[8:12] != THEIR_ID


def test_the_beat_is_kept_across_the_clock_s_wrap_and_a_stall_is_not_made_up_for():
    bench = adapter()
    bench.run((MASK - bench.time_us) / 1e6 - 1, 1_000_000)
    scanner = Scanner(bench)
    scanner.open(CLASS_1)
    scanner.io.sent.clear()
    number = 1
    for _ in bench.turns(3.003, 700):
        if scanner.io.sent:
            number += 1
            assert unpack_from("<I", scanner.io.sent.pop()[0], 10)[0] == number
    assert number == 301
    bench.time_us += 95_000
    bench.run(0.009, 500)
    assert len(scanner.io.sent) == 1


def test_a_command_acts_once():
    scanner = owner()
    scanner.cycle(output_data(TARE))
    scanner.bench.kg = 4
    for _ in range(200):
        scanner.io.sent.clear()
        scanner.cycle(output_data(TARE))
    assert unpack_from("<II", scanner.io.sent[-1][0], 22) == (4000, 1500)


def test_idle_makes_the_outputs_safe_and_keeps_the_inputs_coming():
    scanner = owner()
    for _ in range(10):
        scanner.cycle(output_data(TARE, 1), run=0, count=1)
    assert (closed(scanner), scanner.bench.reading.net_mode) == (0, False)
    assert (scanner.identity_status(), len(scanner.io.sent)) == (0x75, 12)
    scanner.cycle(ON, count=1)
    assert closed(scanner)


def test_silence_times_out_after_the_multiplier_s_intervals():
    for multiplier, timeout_s in ((0, 0.04), (3, 0.32)):
        scanner = owner(multiplier=multiplier)
        scanner.bench.run(timeout_s - 0.011, 1000)
        assert closed(scanner)
        scanner.bench.run(0.002, 1000)
        scanner.io.sent.clear()
        scanner.cycle(ON)
        assert (closed(scanner), scanner.io.sent, scanner.identity_status()) == (0, [], 0x24)
        assert scanner.open(CLASS_1) == (0,)
        scanner.bench.run(0.01, 1000)
        assert not closed(scanner)  # the late packet was the old connection's


def test_the_first_packet_may_take_ten_seconds():
    scanner = Scanner(adapter())
    scanner.open(CLASS_1)
    scanner.bench.run(9.9, 300_000)
    assert scanner.identity_status() == 0x75
    scanner.bench.run(0.2)
    assert scanner.identity_status() == 0x24


def test_a_stall_at_this_end_is_no_time_out_and_loses_no_command():
    scanner = owner()
    scanner.io.incoming += [scanner.packet(data) for data in [output_data(TARE, 1)] + [ON] * 20]
    scanner.bench.time_us += 200_000
    scanner.bench.run(0.005, 1000)
    assert (closed(scanner), scanner.bench.reading.net_mode) == (1, True)


def test_old_and_repeated_packets_are_ignored_even_as_the_numbers_wrap():
    scanner = owner(multiplier=7)
    for number in (0xFFFF, 0x20000, 0x7FFFFFFF, 0xFFFF0000, 0xFFFFFFFF, 3):
        scanner.cycle(ON, number=number)
        for stale in (number, number - 1, number - 0x10000):
            scanner.cycle(OFF, number=stale & 0xFFFFFFFF, count=99)
        assert closed(scanner)
        scanner.cycle(OFF, number=number + 1 & 0xFFFFFFFF, count=99)
        assert not closed(scanner)


def test_an_unchanged_count_keeps_the_connection_but_brings_no_data():
    scanner = owner()
    for _ in range(10):
        scanner.cycle(OFF, count=1)
    assert closed(scanner)


def test_malformed_packets_are_neither_obeyed_nor_a_sign_of_life():
    scanner = owner(multiplier=3)
    good = scanner.packet(output_data(TARE, 1))
    bad = [[good[:-1]], [good + b"\0"], [good[:-4], good], [bytes(1400)]]
    for at in list(range(10)) + [14, 15, 16, 17]:
        bad.append([good[:at] + bytes((good[at] ^ 1,)) + good[at + 1 :]])
    for datagrams in bad:
        scanner.io.incoming += datagrams
        scanner.bench.run(0.018, 1000)
    assert (closed(scanner), scanner.bench.reading.net_mode) == (0, False)


def test_forward_close_by_the_owner_s_host_makes_the_outputs_safe():
    scanner = owner()
    stranger = Scanner(scanner.bench, False)
    stranger.tcp.peer = "127.0.0.3"
    stranger.handle = stranger.exchange(stranger.frame(0x65, b"\1\0\0\0"))[4:8]
    assert status_of(stranger.ask(forward_close(1))) == (0x0F,)
    assert scanner.ask(forward_close(2)) == b"\xce\0\1\1\7\1" + triad(2) + b"\0\0"
    assert closed(scanner)
    assert scanner.ask(forward_close(1)) == b"\xce\0\0\0" + triad(1) + b"\0\0"
    assert (closed(scanner), scanner.identity_status()) == (0, 0x34)


def test_the_connection_outlasts_its_session_and_has_the_outputs_to_itself():
    scanner = owner()
    scanner.tcp.hung_up = True
    scanner.cycle(ON)
    other = Scanner(scanner.bench)
    assert other.open(CLASS_1) == (1, 0x100)
    assert other.open(CLASS_1, serial=2) == (1, 0x106)
    assert status_of(other.ask(WRITE + OFF)) == (0x0C,)
    assert closed(scanner)


def test_a_new_owner_ends_what_an_explicit_message_drove():
    scanner = Scanner(adapter())
    scanner.ask(WRITE + ON)
    assert closed(scanner)
    scanner.open(CLASS_1)
    assert not closed(scanner)


def test_a_lost_link_makes_the_outputs_safe_without_waiting_for_the_time_out():
    scanner = owner(multiplier=7)
    network = scanner.bench.network
    network.address = ""
    scanner.bench.run(0.05)
    assert (closed(scanner), scanner.tcp.closed) == (0, True)
    network.address = "127.0.0.1"
    assert Scanner(scanner.bench).open(CLASS_1) == (0,)


def test_each_reason_to_refuse_a_connection():
    scanner = Scanner(adapter({"enip.major_revision": 2, "enip.minor_revision": 5}))
    for changes, status in (
        ({"input_us": 9999}, (0x111,)),
        ({"output_us": 0xFFFFFFFF}, (0x111,)),
        ({"path": keyed(vendor=1)}, (0x114,)),
        ({"path": keyed(product=2)}, (0x114,)),
        ({"path": keyed(kind=12)}, (0x115,)),
        ({"path": keyed(major=1)}, (0x116,)),
        ({"path": keyed(major=2, minor=4)}, (0x116,)),
        ({"path": keyed(major=0x82, minor=6)}, (0x116,)),
        ({"transport": 0}, (0x11C,)),
        ({"transport": 0x11}, (0x11D,)),
        ({"output": 0x2800 | 16}, (0x123,)),
        ({"input": 22}, (0x124,)),
        ({"output": 0xC800 | 16}, (0x125,)),
        ({"path": IO_PATH + b"\x80\1ab"}, (0x126, 0)),
        ({"output": 0x4800 | 12}, (0x127, 16)),
        ({"input": 0x4800 | 20}, (0x128, 22)),
        ({"path": IO_PATH.replace(b"\x80", b"\1")}, (0x129,)),
        ({"path": IO_PATH.replace(b"\x66", b"\x65")}, (0x12A,)),
        ({"path": IO_PATH.replace(b"\x65", b"\x66")}, (0x12B,)),
        ({"path": b""}, (0x12F,)),
        ({"output": 0, "input": 0}, (0x132,)),
        ({"multiplier": 8}, (0x133,)),
        ({"path": b"\2\7" + IO_PATH}, (0x311,)),
        ({"path": IO_PATH + b"\x91\0"}, (0x315,)),
        ({"path": IO_PATH + b"\x34\4"}, (0x315,)),
    ):
        assert scanner.open(CLASS_1, **changes) == (1,) + status, changes
        assert scanner.reply[-10:] == triad(1) + b"\0\0"
    assert IO_PORT not in scanner.bench.network.mailboxes
    for path in (
        keyed(65535, 43, 1, 2, 5),
        keyed(major=0x82, minor=4),
        b"\1\0\x43\2" + IO_PATH + b"\x80\0",
        bytes.fromhex("20 04 2d 00 66 00 2c 65"),
    ):
        assert scanner.open(CLASS_1, path=path) == status_of(scanner.ask(forward_close(1))) == (0,)


def test_a_port_that_is_taken_refuses_the_connection_and_says_why():
    scanner = Scanner(adapter())
    taken = scanner.bench.network.mailbox(IO_PORT)
    assert scanner.open(CLASS_1) == (1, 0x113)
    assert "enip.io_port 2222" in scanner.bench.logged[-1]
    taken.close()
    assert scanner.open(CLASS_1) == (0,)


def test_a_long_turn_repeats_the_last_packet_for_a_quarter_of_a_second():
    scanner = owner()
    sent = scanner.io.sent
    before = len(sent)
    stall(scanner.bench, 1)
    packets = [packet for packet, _ in sent[before - 1 :]]
    assert 15 <= len(packets) <= 26
    numbers = [unpack_from("<I", packet, 10)[0] for packet in packets]
    assert numbers == list(range(numbers[0], numbers[0] + len(packets)))
    assert len({packet[18:] for packet in packets}) == 1  # the count says that nothing is new
