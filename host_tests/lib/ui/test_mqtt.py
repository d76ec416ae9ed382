"""The client against a broker that the test plays. The bytes follow MQTT 3.1.1, chapter 3."""

import json

from host_tests.support.bench import Bench, refusal_of
from host_tests.support.fakes import FakeConnection
from steelyard import refusal

ACCEPTED = b"\x20\x02\x00\x00"
PINGRESP = b"\xd0\x00"
TARE = b"\x30\x0f\x00\x09s/commandtare"


class MqttBench(Bench):
    def __init__(self, settings=None, accept=True):
        super().__init__(settings)
        self.tries = []
        self.network.connect = self._connect
        self.run(1.5)
        self.settings.update({"mqtt.host": "127.0.0.1", "mqtt.topic": "s"})
        self.run(0.1)
        if accept:
            self.hear(ACCEPTED)

    def _connect(self, host, port):
        assert (host, port) == ("127.0.0.1", 1883)
        assert not self.tries or self.broker.closed
        self.tries.append(self.time_us / 1e6)
        self.broker = FakeConnection()
        return self.broker

    def hear(self, data):
        self.broker.incoming += data
        self.run(0.5)

    def published(self, wanted):
        """The payloads on a topic since the last call."""
        data, self.broker.sent = self.broker.sent, b""
        found = []
        while data:
            at, size = (2, data[1]) if data[1] < 128 else (3, data[1] - 128 + 128 * data[2])
            body = data[at : at + size]
            assert len(body) == size
            if data[0] >> 4 == 3 and body[2 : 2 + body[1]].decode() == wanted:
                found.append(body[2 + body[1] :].decode())
            data = data[at + size :]
        return found

    def states(self):
        return [json.loads(payload) for payload in self.published("s/state")]


def test_it_is_off_until_a_host_is_set_and_again_once_that_is_cleared():
    assert "mqtt" not in [part.name for part in Bench().transmitter._parts]
    bench = MqttBench()
    bench.settings.update({"mqtt.host": "0.0.0.0"})
    bench.run(5)
    assert bench.broker.closed
    assert len(bench.tries) == 1


def test_it_connects_with_a_will_a_user_and_a_password():
    bench = MqttBench({"mqtt.user": "me", "mqtt.password": "pw"}, accept=False)
    assert bench.broker.sent == (
        b"\x10\x3f\x00\x04MQTT\x04\xe6\x00\x1e\x00\x12sye66038b7134a2b2f"
        b"\x00\x0es/availability\x00\x07offline\x00\x02me\x00\x02pw"
    )


def test_a_change_is_published_at_most_once_a_gap_and_a_resting_weight_is_repeated():
    bench = MqttBench()
    bench.pour(0.1)
    bench.run(1)
    bench.states()
    bench.run(4)
    assert len(bench.states()) == 4
    bench.load(1)
    bench.scale.tare()
    bench.load(0.75)
    bench.hear(PINGRESP)
    bench.run(1)
    numbers = {"weight": -0.25, "gross": 0.75, "tare": 1.0}
    assert bench.states()[-1] == dict(numbers, state="valid", unit="kg", stable=True, net_mode=True)
    bench.run(11)
    assert len(bench.states()) == 1


def test_an_invalid_weight_is_null_and_is_told_at_once():
    bench = MqttBench({"mqtt.gap_ms": 10000})
    for kg, words in ((10.5, "overload"), (-10.5, "underload"), (30, "signal above range")):
        bench.kg = kg
        bench.run(0.8)
        last = bench.states()[-1]
        assert [last[key] for key in ("state", "weight", "gross", "tare")] == [words] + [None] * 3


def test_commands_heed_the_locks_and_retained_ones_are_ignored():
    bench = MqttBench({"tare.remote": False})
    bench.load(1)
    bench.hear(TARE)
    assert bench.published("s/result") == ["error: this is not allowed through a port"]
    bench.settings.update({"tare.remote": True})
    bench.hear(b"\x31" + TARE[1:] + b"\x30\x10\x00\x09s/commandprint")
    assert bench.published("s/result") == ["error: the commands are zero, tare and clear-tare"]
    assert not bench.reading.net_mode
    for byte in TARE:
        bench.hear(bytes([byte]))
    assert bench.published("s/result") == ["ok"]
    assert bench.reading.tare == 1000


def test_a_long_message_is_skipped_without_losing_the_next():
    bench = MqttBench()
    bench.load(1)
    zero = b"\x30\x0f\x00\x09s/commandzero"
    bench.hear(b"\x30\xe8\x07\x00\x09s/command" + (zero * 60)[:989] + TARE)
    assert bench.published("s/result") == ["ok"]
    assert (bench.reading.gross, bench.reading.tare) == (1000, 1000)


def test_a_silent_broker_is_tried_at_ever_longer_intervals():
    bench = MqttBench(accept=False)
    bench.run(300, 50_000)
    pauses = [round(b - a) - 10 for a, b in zip(bench.tries, bench.tries[1:])]
    assert pauses == [1, 2, 4, 8, 16, 32, 60, 60]
    assert bench.logged == ["The MQTT broker does not answer"]


def test_the_pause_is_short_again_once_a_connection_has_lasted():
    bench = MqttBench(accept=False)
    bench.run(24.5, 50_000)
    bench.hear(ACCEPTED + PINGRESP)
    bench.broker.hung_up = True
    bench.run(1.2)
    assert len(bench.tries) == 4


def test_a_slow_broker_gets_whole_packets_and_one_that_stops_is_left():
    bench = MqttBench()
    broker = bench.broker
    bench.states()
    broker.room = 7
    bench.load(1)
    bench.load(2)
    bench.load(3)
    broker.room = 1000
    bench.run(2)
    assert [state["weight"] for state in bench.states()] == [1, 3]
    broker.room = 0
    bench.run(20)
    assert broker.closed


def test_what_is_not_an_acceptance_is_named():
    for reply, words in (
        (b"\x20\x02\x00\x05", "refuses the user or password"),
        (b"HTTP/1.1 400 Bad Request\r\n" * 4, "does not speak MQTT"),
        (b"\xff" * 9, "does not speak MQTT"),
    ):
        bench = MqttBench(accept=False)
        bench.hear(reply)
        assert bench.logged == ["The MQTT broker " + words]
        assert bench.broker.closed


def test_a_new_unit_is_announced_and_tonnes_are_no_unit_of_home_assistants():
    bench = MqttBench()
    topic = "homeassistant/sensor/steelyard_e66038b7134a2b2f/weight/config"
    assert json.loads(bench.published(topic)[0])["device_class"] == "weight"
    bench.settings.update({"scale.unit": "t"})
    bench.run(0.1)
    bench.hear(ACCEPTED)
    config = json.loads(bench.published(topic)[0])
    assert config["unit_of_measurement"] == "t"
    assert "device_class" not in config


def test_a_topic_with_a_wildcard_is_refused():
    assert refusal_of(Bench().settings.update, {"mqtt.topic": "a/#"}) == refusal.BAD_VALUE


def test_a_command_on_another_topic_is_ignored():
    bench = MqttBench()
    bench.load(1)
    bench.hear(TARE.replace(b"s/command", b"t/command") + b"\x30\x01x")
    assert (bench.reading.tare, bench.published("s/result")) == (0, [])


def test_each_weight_of_the_live_load_mode_is_published_once():
    bench = MqttBench({"filter.mode": "live-load", "filter.live_time_ms": 1000})
    for kg in (2, 0, 2, 0, 3.5):
        bench.kg = kg
        bench.run(3)
    weighed = [json.loads(payload) for payload in bench.published("s/weighed")]
    assert [(each["weight"], each["stable"]) for each in weighed] == [(2, 1), (2, 1), (3.5, 1)]
