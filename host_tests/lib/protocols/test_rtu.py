from host_tests.support.bench import Bench, Noise
from host_tests.support.master import REQ, Master, hexes, rtu

REPLY = rtu("01 03 04 00 00 0F A0")
TOGGLE_NET = rtu("01 06 21 9B 00 01")
SET_LEVEL = "10 00 7A 00 02 04 00 00 00 07"


def loaded(settings=None):
    bench = Bench(settings)
    bench.load(4)
    return bench


def test_a_request_is_answered_whole_or_byte_by_byte():
    bench = loaded()
    assert bench.exchange(REQ) == REPLY
    assert b"".join(bench.exchange(REQ[i : i + 1], 0.0005) for i in range(8)) == b""
    assert bench.exchange(b"") == REPLY


def test_the_reply_waits_for_the_silence_and_the_reply_delay():
    for settings, wait_us in (
        ({}, 1750),
        ({"com0.baud": 1200}, 32083),
        ({"com0.reply_delay_ms": 20}, 20000),
    ):
        bench = loaded(settings)
        asked = bench.time_us
        bench.line.incoming += REQ
        bench.run(0.04, 50)
        assert wait_us <= bench.line.began_us - asked <= wait_us + 150


def test_a_delayed_reply_is_dropped_once_the_master_has_moved_on():
    bench = loaded({"com0.reply_delay_ms": 20})
    bench.exchange(REQ)
    assert bench.exchange(rtu("02 03 00 00 00 02"), 0.1) == b""


def test_stray_bytes_before_or_after_do_not_hide_a_request():
    """micropython-modbus 68."""
    bench = loaded()
    for stray in (b"\x00", b"\xff", b"\x01", b"\x55\xaa\x00"):
        assert bench.exchange(stray + REQ) == REPLY
        assert bench.exchange(stray, 0.003) + bench.exchange(REQ) == REPLY
        assert bench.exchange(stray + REQ[:3], 0.016) + bench.exchange(REQ[3:]) == REPLY
    assert bench.exchange(REQ + b"\x00") == REPLY


def test_125_registers_come_back_in_255_bytes_through_short_writes():
    """micropython-modbus 75."""
    reply = loaded().exchange(rtu("01 03 00 00 00 7D"))
    assert len(reply) == 255
    assert reply == rtu(reply[:-2])


def test_an_echoed_function_06_gives_one_write_and_one_reply():
    """libmodbus 380."""
    for lateness in (0, 0.016, 0.06):
        bench = loaded()
        for net_mode in (True, False, True):
            assert bench.exchange(TOGGLE_NET, 0.003) == TOGGLE_NET
            bench.run(lateness, 500)
            assert bench.exchange(TOGGLE_NET, 0.004) == b""
            assert bench.reading.net_mode == net_mode


def test_an_echo_during_transmission_is_known_on_a_line_that_never_echoed():
    bench = loaded()
    bench.exchange(REQ, 0.2)
    bench.line.incoming += TOGGLE_NET
    bench.run(0.0025, 500)
    assert bench.line.sending()
    assert bench.exchange(TOGGLE_NET, 0.2) == TOGGLE_NET


def test_a_master_may_repeat_a_function_06_at_once():
    for settings, first in (({}, REQ), ({"com0.echo": "no"}, TOGGLE_NET)):
        bench = loaded(settings)
        bench.exchange(first)
        for _ in range(4):
            assert bench.exchange(TOGGLE_NET) == TOGGLE_NET


def test_a_stall_just_after_a_reply_does_not_make_the_next_request_an_echo():
    bench = loaded()
    bench.exchange(REQ, 0.2)
    line, replies = bench.line, []

    def write_and_stall(buffer, start, end):
        replies.append(bytes(buffer[start:end]))
        bench.time_us += 20_000
        line.incoming += TOGGLE_NET if len(replies) < 3 else b""
        return end - start

    line.write = write_and_stall
    bench.exchange(TOGGLE_NET, 0.2)
    assert replies == [TOGGLE_NET] * 3


def test_a_request_in_two_pieces_16_ms_apart_is_answered_once():
    """modbus-tk 13."""
    bench = loaded()
    for cut in range(1, 8):
        assert bench.exchange(REQ[:cut], 0.016) == b""
        assert bench.exchange(REQ[cut:], 0.1) == REPLY


def test_another_units_exchange_and_ours_in_one_read_give_one_reply():
    """pymodbus 674."""
    bench = loaded()
    for theirs in (
        rtu("02 03 00 00 00 02") + rtu("02 03 04 00 00 00 01"),
        rtu("02" + SET_LEVEL) + rtu("02 10 00 7A 00 02"),
        rtu("02 03 00 00 00 7D") + rtu(hexes("02 03 FA") + bytes(250)),
        rtu("02 2B 0E 01 00") + rtu("02 AB 01"),
    ):
        assert bench.exchange(theirs * 3 + REQ) == REPLY


def test_a_request_inside_another_units_data_is_not_ours():
    bench = loaded()
    frame = rtu(hexes("02 03 0A 00 00") + REQ)
    assert bench.exchange(frame, 0.1) == b""
    assert bench.exchange(frame[:-2], 0.016) + bench.exchange(frame[-2:], 0.1) == b""
    assert bench.exchange(frame[:-1] + b"\x33", 0.1) == b""


def test_a_request_that_others_have_spoken_after_is_not_answered():
    assert loaded().exchange(REQ + rtu("02 03 00 00 00 02"), 0.1) == b""


def test_broadcasts_and_bad_crcs_get_silence():
    """nanoMODBUS 101, modbus-tk 92."""
    bench = loaded()
    for frame in (
        rtu("00 03 00 00 00 02"),
        rtu("00 06 FF FF 00 01"),
        rtu("00 10 00 7A 00 02 04 00 00 00 63"),
        REQ[:-1] + b"\x0c",
        rtu("01" + SET_LEVEL)[:-1] + b"\x01",
    ):
        assert bench.exchange(frame, 0.1) == b""
    assert bench.settings["filter.level"] == 4
    assert bench.exchange(rtu("00" + SET_LEVEL), 0.1) == b""
    assert bench.settings["filter.level"] == 7


def test_a_broadcast_is_obeyed_once_when_a_request_follows_at_once():
    bench = loaded()
    assert bench.exchange(rtu("00 06 21 9B 00 01") + REQ, 0.1) == REPLY
    assert bench.reading.net_mode


def test_a_frame_with_a_part_swallowed_writes_nothing_and_the_next_one_works():
    """micropython 17236."""
    bench = loaded()
    write = rtu("01" + SET_LEVEL)
    for cut in range(1, len(write) - 1):
        for damaged in (write[:cut], write[cut:], write[:cut] + write[cut + 1 :]):
            assert bench.exchange(damaged, 0.005) == b""
            assert bench.exchange(REQ, 0.005) == REPLY
    assert bench.settings["filter.level"] == 4


def test_framing_recovers_from_a_stall_that_ran_frames_together():
    """micropython-micro-gui 10."""
    bench = loaded()
    bench.line.incoming += rtu("01" + SET_LEVEL)[:7] + b"\x01"
    bench.run(0.001, 500)
    bench.line.incoming += REQ[:2] + REQ
    bench.run(0.3, 300000)
    assert bench.exchange(b"", 0.06) == REPLY
    assert bench.exchange(REQ) == REPLY


def test_any_amount_of_rubbish_gets_no_reply_and_the_next_request_is_answered():
    bench = loaded()
    noise = Noise(3)
    for size in (1, 5, 64, 255, 256, 600, 2000):
        rubbish = bytes(int(noise.uniform() * 256) for _ in range(size))
        assert bench.exchange(rubbish) == b""
        assert bench.exchange(REQ) == REPLY


def test_a_known_function_of_the_wrong_length_gets_exception_03():
    assert loaded().exchange(rtu("01 03 00 00 00 02 07"), 0.1) == rtu("01 83 03")


def test_word_order_applies_to_reads_and_writes_of_one_port():
    bench = loaded({"com0.word_order": "low-first"})
    master = Master(bench)
    assert master.read(0, ">HH") == (4000, 0)
    assert master.read(26, ">HH") == (0, 0x4080)
    assert master.write(116, ">HH", 2000, 0) == 0
    assert Master(bench, "com1").read(116, ">HH") == (0, 2000)


def test_noise_that_happens_to_share_a_requests_crc_does_not_swallow_it():
    bench = loaded()
    noise = hexes("01 41 00 47 45")
    assert rtu(noise + REQ[:6]) == noise + REQ
    assert bench.exchange(noise, 0.004) + bench.exchange(REQ) == REPLY
