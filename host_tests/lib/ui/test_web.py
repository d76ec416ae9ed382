"""The HTTP server on a fake clock and fake connections."""

import json
import sys

from host_tests.support.bench import Bench
from host_tests.support.fakes import FakeNetwork
from host_tests.support.master import rtu
from steelyard import refusal

PASSWORD = "k3fw-9xqa-mt7e"
# The salt is bytes(range(16)), and the rest is from CPython's hashlib.pbkdf2_hmac.
HASH = "000102030405060708090a0b0c0d0e0f"
HASH += "d67bcce5ba2b973488877a8014fad2c10a78e82c3ddd8cd4d859b4cce47de339"
PAGE = sys.modules[Bench.__module__].__file__  # any file of a few pieces will do
TURN_US = 500
GET = b"GET / HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n"


def request(content, **headers):
    body = content if isinstance(content, bytes) else json.dumps(content).encode()
    head = {"Host": "127.0.0.1", "Content_Type": "application/json", "Content_Length": len(body)}
    head.update(headers)
    lines = [f"{k.replace('_', '-')}: {v}\r\n" for k, v in head.items() if v is not None]
    return ("POST /api HTTP/1.1\r\n" + "".join(lines) + "\r\n").encode() + body


def parsed(reply):
    head, body = reply.split(b"\r\n\r\n", 1)
    assert f"Content-Length: {len(body)}\r\n".encode() in head + b"\r\n"
    return int(head.split()[1].decode()), json.loads(body.decode())


def page():
    with open(PAGE, "rb") as file:
        return file.read()


class Site:
    def __init__(self, settings=None, path=PAGE, max_clients=4):
        values = {"web.password_hash": HASH}
        values.update(settings or {})
        self.bench = Bench(values)
        self.network = FakeNetwork()
        self.network.max_clients = max_clients
        self.bench.transmitter.serve_web(self.network, path)
        self.bench.load(1)

    def run(self, seconds):
        self.bench.run(seconds, TURN_US)

    def connect(self, data=b"", room=1 << 20):
        connection = self.network.connect()
        connection.incoming, connection.room = data, room
        return connection

    def reply_on(self, connection):
        for _ in self.bench.turns(3, TURN_US):
            if connection.sent:
                break
        reply, connection.sent = connection.sent, b""
        return parsed(reply)

    def send(self, data):
        connection = self.connect(data)
        reply = self.reply_on(connection)
        connection.hung_up = True
        self.run(0.01)
        return reply

    def ask(self, op, token=None, **arguments):
        arguments["op"] = op
        return self.send(request(arguments, Authorization=token and "Bearer " + token))

    def log_in(self):
        return self.ask("login", password=PASSWORD)[1]["result"]["token"]


def test_anyone_may_watch_the_weight_and_the_connection_is_kept():
    site = Site()
    connection = site.connect()
    for kg in (1, 2):
        site.bench.load(kg)
        connection.incoming = request({"op": "status"})
        status, reply = site.reply_on(connection)
        assert (status, reply["result"]["weight"]) == (200, kg * 1000)


def test_a_request_may_come_byte_by_byte_or_with_the_next_behind_it():
    site = Site()
    connection = site.connect()
    data = request({"op": "status"})
    for at in range(len(data)):
        assert not connection.sent
        connection.incoming += data[at : at + 1]
        site.run(0.002)
    assert site.reply_on(connection)[0] == 200
    connection.incoming = request({"op": "status", "id": 1}) + request({"op": "info", "id": 2})
    assert [site.reply_on(connection)[1]["id"] for _ in range(2)] == [1, 2]


def test_nothing_changes_without_a_login():
    site = Site()
    for token in (None, "0" * 32):
        for op in ("command", "stage", "capture", "save", "unlock", "settings", "frames", [], 7):
            assert site.ask(op, token, name="tare") == (401, {"error": "log in first"})
    assert site.bench.reading.tare == 0
    token = site.log_in()
    assert site.ask("command", token, name="tare") == (200, {"result": {"waiting": False}})
    assert site.bench.reading.tare == 1000
    site.ask("logout", token)
    assert site.ask("command", token, name="clear-tare")[0] == 401


def test_a_login_passes_no_lock_and_reads_no_secret():
    site = Site()
    token = site.log_in()
    assert site.ask("capture", token, point=0)[1]["reason"] == refusal.LOCKED
    for key, text in (("lock.remote_calibration", "true"), ("web.password_hash", "")):
        assert site.ask("stage", token, values={key: text})[1]["reason"] == refusal.LOCKED
    assert site.ask("settings", token, secrets=True)[1]["reason"] == refusal.LOCKED
    assert site.ask("settings", token)[1]["result"]["values"]["web.password_hash"] is None


def test_a_key_that_is_no_text_is_refused_though_micropython_reads_it_as_json():
    site = Site()
    data = request(b'{"op": "stage", "values": {1: "a"}}', Authorization="Bearer " + site.log_in())
    assert site.send(data)[1]["error"]


def test_each_login_has_its_own_draft_and_the_fifth_ends_the_least_used():
    site = Site()
    first, second = site.log_in(), site.log_in()
    site.ask("stage", first, values={"filter.level": "7"})
    site.ask("save", second)
    assert site.bench.settings["filter.level"] == 4
    site.ask("save", first)
    assert site.bench.settings["filter.level"] == 7
    for _ in range(3):
        site.log_in()
    assert [site.ask("cancel", token)[0] for token in (first, second)] == [200, 401]


def test_a_login_ends_after_half_an_hour_unused_or_with_a_new_password():
    site = Site()
    used, unused = site.log_in(), site.log_in()
    for _ in range(2):
        site.bench.chip.fault = "unplugged"  # only so that the time passes quickly
        site.bench.chip.period_us = 1_000_000
        site.bench.run(901, 1_000_000)
        assert site.ask("cancel", used)[0] == 200
    assert site.ask("cancel", unused)[0] == 401
    site.bench.settings.update({"web.password_hash": "1" * 96})
    assert site.ask("cancel", used)[0] == 401


def test_after_a_wrong_password_even_the_right_one_must_wait_twice_as_long_each_time():
    site = Site()
    for wrong, pause_s in (("guess", 1), (None, 2), (PASSWORD + "x" * 64, 4), ("", 8)):
        assert site.ask("login", password=wrong) == (401, {"error": "the password is wrong"})
        site.bench.run(pause_s - 0.1)
        assert site.ask("login", password=PASSWORD)[0] == 429
        site.bench.run(1.2)
    assert site.log_in()
    assert site.log_in()


def test_two_passwords_cannot_be_tried_at_once():
    site = Site()
    site.connect(request({"op": "login", "password": "guess"}))
    site.run(0.05)
    assert site.ask("login", password=PASSWORD)[0] == 429


def test_without_a_password_nobody_logs_in():
    status, reply = Site({"web.password_hash": ""}).ask("login", password="")
    assert status == 403
    assert "steelyard deploy" in reply["error"]


def test_other_sites_cannot_post_even_under_a_name_that_leads_here():
    site = Site({"web.host_name": "Scale.example"})
    for headers, expected in (
        ({"Origin": "http://127.0.0.1"}, 200),
        ({"Host": "localhost:8080", "Origin": "http://localhost:8080"}, 200),
        ({"Host": "scale.EXAMPLE", "Origin": "http://scale.example"}, 200),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:81"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "other.example", "Origin": "http://other.example"}, 403),
        ({"Host": "127.0.0.1.other.example"}, 403),
        ({"Host": None}, 403),
        ({"Content_Type": "text/plain"}, 400),
        ({"Content_Type": None}, 400),
    ):
        assert site.send(request({"op": "status"}, **headers))[0] == expected, headers
    assert site.send(GET.replace(b"127.0.0.1", b"other.example"))[0] == 403


def test_a_bad_request_is_told_why_and_is_no_error_of_the_firmware():
    site = Site()
    for data, expected in (
        (b"\x16\x03\x01\xff\n\n", 400),
        (GET.replace(b"/ ", b"/../data/settings "), 404),
        (GET.replace(b"GET /", b"OPTIONS /api"), 404),
        (GET.replace(b"Host", b"Host: 127.0.0.1\r\nHost"), 400),
        (request(b"{}", Content_Length=1025), 413),
        (request(b"{}", Content_Length=-1), 400),
        (request(b"{}", Content_Length="9" * 300), 413),
        (request(b"{}", Transfer_Encoding="chunked"), 400),
        (request(b"\xff\xfe"), 400),
        (request(b"[" * 1000), 400),
        (request(b"[]"), 400),
        (request(b""), 400),
        (request(b'{"op": "login", "password": "\\ud800"}'), 401),
    ):
        status, reply = site.send(data)
        assert (status, bool(reply["error"])) == (expected, True), data[:60]


def test_a_head_may_be_long_but_not_endless():
    site = Site()
    first, rest = request({"op": "status"}).split(b"\n", 1)
    for piece, count, expected in ((b"a", 70, 200), (b"a", 90, 431), (b"a:b\n", 25, 431)):
        connection = site.connect(first + b"\nCookie: ")
        for _ in range(count):
            connection.incoming += piece * 100
            site.run(0.002 if len(piece) == 1 else 0.05)
        connection.incoming += b"\n" + rest
        assert site.reply_on(connection)[0] == expected
        connection.hung_up = True


def test_the_page_comes_whole_to_clients_that_take_a_little_at_a_time():
    site = Site()
    connections = [site.connect(GET, 0), site.connect(GET, 0)]
    for _ in site.bench.turns(1, TURN_US):
        connections[0].room, connections[1].room = 97, 333
    for connection in connections:
        assert connection.sent == page()


def test_a_small_stack_has_one_page_under_way_at_a_time():
    site = Site(max_clients=3)
    stalled, waiting = site.connect(GET, 10), site.connect(GET)
    site.run(1)
    assert not waiting.sent
    site.bench.run(20)
    assert stalled.closed
    later = site.connect(GET)
    site.run(0.2)
    assert later.sent == page()


def test_a_missing_page_is_explained():
    status, reply = Site(path=PAGE + ".missing").send(GET)
    assert status == 503
    assert "steelyard deploy" in reply["error"]


def test_a_request_has_five_seconds_and_a_reply_twenty():
    site = Site()
    dripping, stalled = site.connect(), site.connect(GET, 10)
    for second in range(1, 22):
        dripping.incoming += b"G"
        site.bench.run(0.99)
        assert (dripping.closed, stalled.closed) == (second > 5, second > 20)


def test_clients_that_say_nothing_give_way_to_a_newcomer():
    site = Site()
    silent = [site.connect() for _ in range(3)]
    newcomer = site.connect(request({"op": "status"}))
    site.run(0.9)
    assert not newcomer.sent
    assert site.reply_on(newcomer)[0] == 200
    site.run(0.01)
    assert [connection.closed for connection in silent] == [True, False, False]
    assert newcomer.closed  # it had the last place


def test_modbus_is_as_prompt_with_stalled_clients_and_a_password_being_hashed():
    site = Site()
    line = site.bench.line

    def turns_until_reply():
        line.incoming += rtu("01 03 00 00 00 02")
        turns = sum(1 for _ in site.bench.turns(0.01, TURN_US) if not line.sent)
        assert line.take() == rtu("01 03 04 00 00 03 E8")
        return turns

    undisturbed = turns_until_reply()
    site.connect(GET, 10)
    site.connect(b"GET /")
    hashing = site.connect(request({"op": "login", "password": PASSWORD}))
    for _ in range(2):
        assert turns_until_reply() == undisturbed
    assert not hashing.sent  # 40 turns, and so fewer than its steps
    assert site.reply_on(hashing)[0] == 200


def test_the_port_moves_once_the_reply_is_out_and_0_is_off():
    site = Site()
    assert site.network.port == 80
    token = site.log_in()
    for port in (8000, 0):
        site.ask("stage", token, values={"web.port": str(port)})
        assert site.ask("save", token) == (200, {"result": {}})
        assert site.network.port == (port or None)


def test_a_port_that_is_taken_is_reported_and_the_scale_goes_on():
    class Taken(FakeNetwork):
        def listen(self, port):
            raise OSError("in use")

    bench = Bench()
    bench.transmitter.serve_web(Taken(), PAGE)
    assert bench.load(1).weight == 1000
    assert bench.logged == ["web.port 80: in use"]
