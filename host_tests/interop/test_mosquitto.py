"""The simulator against Mosquitto on loopback, watched and commanded by Mosquitto's own clients."""

import json
import os
import shutil
import socket
import subprocess

import pytest

from host_tests.support.simulator import Sim, eventually

PATH = os.environ["PATH"] + ":/usr/sbin:/usr/local/sbin"
TOPIC = "steelyard/00"

# From Home Assistant's pages on the MQTT sensor, binary sensor and button: those keys we may use.
COMMON = {"name", "unique_id", "device", "availability_topic"}
READS = COMMON | {"state_topic", "value_template"}
MEASURES = {"unit_of_measurement", "device_class", "state_class", "suggested_display_precision"}
KEYS = {
    "sensor": (READS, READS | MEASURES),
    "binary_sensor": (READS, READS),
    "button": (COMMON | {"command_topic"}, COMMON | {"command_topic", "payload_press"}),
}


class Broker:
    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        users = folder / "users"
        subprocess.run(["mosquitto_passwd", "-c", "-b", users, "scale", "s3cret"], check=True)
        self._config = folder / "mosquitto.conf"
        # `user` only has an effect on root, who would otherwise lose the right to read these files.
        self._config.write_text(
            f"listener {self.port} 127.0.0.1\npassword_file {users}\nuser root\nlog_dest none\n"
        )
        self._login = ["-h", "127.0.0.1", "-p", str(self.port), "-u", "scale", "-P", "s3cret"]

    def start(self):
        self._process = subprocess.Popen([shutil.which("mosquitto", path=PATH), "-c", self._config])
        eventually(lambda: self.publish("up", "yes"), True)

    def stop(self):
        self._process.kill()
        self._process.wait()

    def publish(self, topic, payload, *options):
        command = ["mosquitto_pub", *self._login, "-t", topic, "-m", payload, *options]
        return subprocess.run(command, capture_output=True).returncode == 0

    def messages(self, topic, count=1):
        command = ["mosquitto_sub", *self._login, "-v", "-t", topic, "-C", str(count), "-W", "12"]
        lines = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
        return dict(line.split(" ", 1) for line in lines)

    def next(self, name):
        return self.messages(f"{TOPIC}/{name}").get(f"{TOPIC}/{name}")

    def state(self, *keys):
        state = json.loads(self.next("state"))
        return [state[key] for key in keys]


@pytest.fixture
def broker(tmp_path):
    if not all(shutil.which(name, path=PATH) for name in ("mosquitto", "mosquitto_sub")):
        pytest.skip("Mosquitto is not installed: apt install mosquitto mosquitto-clients")
    broker = Broker(tmp_path)
    broker.start()
    yield broker
    broker.stop()


def simulator(broker, runtime="cpython", password="s3cret"):
    login = {"mqtt__user": "scale", "mqtt__password": password}
    where = {"mqtt__host": "127.0.0.1", "mqtt__port": broker.port}
    return Sim(runtime=runtime, mqtt__gap_ms=100, motion__range_d=0, **where, **login)


def check_announcements(configs):
    assert len({config["unique_id"] for config in configs.values()}) == 8
    for topic, config in configs.items():
        _, component, _, _, last = topic.split("/")
        needed, allowed = KEYS[component]
        assert last == "config"
        assert needed <= set(config) <= allowed
        assert config["device"]["identifiers"] == ["steelyard_00"]
        assert config["availability_topic"] == f"{TOPIC}/availability"


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_home_assistant_finds_the_scale_tares_it_and_sees_it_go(broker, runtime):
    broker.publish(f"{TOPIC}/command", "tare", "--retain")
    with simulator(broker, runtime) as sim:
        assert broker.next("availability") == "online"
        found = broker.messages("homeassistant/#", 8)
        configs = {topic: json.loads(payload) for topic, payload in found.items()}
        check_announcements(configs)
        sim.say("pour 0.05")  # so that messages keep coming
        assert broker.state("state", "net_mode") == ["valid", False]
        eventually(lambda: broker.state("gross")[0] > 0.01, True)

        button = configs["homeassistant/button/steelyard_00/do-tare/config"]
        broker.publish(button["command_topic"], button["payload_press"])
        eventually(lambda: broker.state("net_mode"), [True])
        weight, gross, tare = broker.state("weight", "gross", "tare")
        assert tare > 0.01
        assert weight + tare == pytest.approx(gross)

        broker.stop()
        assert sim.say("pour 0.01") == "ok"
        broker.start()
        assert broker.next("availability") == "online"
        sim.process.kill()
        eventually(lambda: broker.next("availability"), "offline")


def test_a_wrong_password_is_logged_without_being_shown(broker, capfd):
    log = []
    with simulator(broker, password="guess"):
        eventually(lambda: log.append(capfd.readouterr().err) or "refuses" in "".join(log), True)
    assert "The MQTT broker refuses the user or password\n" in "".join(log)
    assert "guess" not in "".join(log)
