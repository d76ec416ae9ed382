"""MQTT: discovery, the state, commands, and a broker that goes away."""

import json
from collections.abc import Iterator
from functools import partial

from steelyard_tools.tour.broker import Broker
from steelyard_tools.tour.visit import Step, Visit

_PATIENCE_MS = 10_000


def steps(visit: Visit) -> Iterator[Step]:
    if visit.broker:
        yield Step("mqtt/commands", partial(_commands, visit, visit.broker))
        yield Step("mqtt/reconnect", partial(_reconnect, visit, visit.broker))


def _topic(visit: Visit, broker: Broker) -> str:
    """Once the client has announced itself, and told its state."""

    def topic() -> str:
        return broker.subscribed.removesuffix("/command")

    visit.doing = "waiting for the client"
    visit.expect(lambda: f"{topic()}/state" in broker.latest, "a state message", _PATIENCE_MS)
    visit.require("weight" in json.loads(broker.latest[f"{topic()}/state"]), "it has no weight")
    return topic()


def _commands(visit: Visit, broker: Broker) -> None:
    result = _topic(visit, broker) + "/result"

    def give(command: str) -> bytes:
        visit.doing = f"mqtt {command}"
        broker.latest.pop(result, None)
        broker.publish(command.encode())
        visit.expect(lambda: result in broker.latest, "its result")
        return broker.latest[result]

    broker.publish(b"tare", retained=True)
    broker.publish(b"x" * 300)
    visit.require(give("dance").startswith(b"error"), "an unknown command was obeyed")
    with visit.stable(0):
        for command in ("clear-tare", "zero", "tare", "clear-tare"):
            visit.require(give(command) == b"ok", f"it was refused: {broker.latest[result]!r}")
            visit.report.visited.add(f"mqtt {command}")


def _reconnect(visit: Visit, broker: Broker) -> None:
    _topic(visit, broker)
    broker.hang_up()
    visit.console.set({"mqtt.user": "tour"})  # which also ends the client's pause
    _topic(visit, broker)
    if visit.settings["mqtt.discovery_prefix"]:
        announced = [
            json.loads(broker.latest[each]) for each in broker.latest if each.endswith("/config")
        ]
        visit.require(announced, "nothing was announced")
        visit.report.visited.add("mqtt discovery")
    visit.restore()
