from host_tests.support.bench import Bench

REQUEST = b":010300000002FA\r\n"
REPLY = b":01030400000FA049\r\n"


def loaded():
    bench = Bench({"com0.protocol": "modbus-ascii", "com0.format": "7E1"})
    bench.load(4)
    return bench


def test_a_request_is_answered_whole_byte_by_byte_and_after_rubbish():
    bench = loaded()
    assert bench.line.format == (38400, 7, "E", 1)
    assert bench.exchange(REQUEST) == REPLY
    assert b"".join(bench.exchange(bytes([char]), 0.1) for char in REQUEST) == REPLY
    assert bench.exchange(b"\x00:01" + REQUEST.lower()) == REPLY


def test_faulty_foreign_and_stale_frames_get_silence():
    bench = loaded()
    for frame in (
        b":010300000002FB\r\n",
        b":020300000002F9\r\n",
        b":01030000002FA\r\n",
        b":0103000G0002FA\r\n",
        b":\r\n",
        b":" + b"00" * 300 + b"\r\n",
        REQUEST + b":020300000002F9\r\n",
    ):
        assert bench.exchange(frame) == b""
    assert bench.exchange(REQUEST[:5], 1.1) + bench.exchange(REQUEST[5:]) == b""
    assert bench.exchange(REQUEST) == REPLY


def test_a_broadcast_is_obeyed_in_silence():
    bench = loaded()
    assert bench.exchange(b":0006219900013F\r\n") == b""
    assert bench.reading.tare == 4000


def test_an_echoed_write_is_not_obeyed_again():
    bench = loaded()
    toggle = b":0106219B00013C\r\n"
    assert bench.exchange(toggle) == toggle
    assert bench.exchange(toggle) == b""
    assert bench.reading.net_mode
