"""The simulator's child process. It answers each line of JSON from its parent with one."""

import json
import os
import sys
import time

from steelyard.refusal import Refused
from steelyard.settings import text
from steelyard.settings.settings import FILE, Settings
from steelyard.transmitter import Transmitter
from steelyard.ui.panel.panel import Panel
from steelyard.weighing import state
from steelyard_tools.sim import factory, web
from steelyard_tools.sim.board import PtyLine, SimulatedBoard
from steelyard_tools.sim.world import World

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_TURN_S = 0.0004
_PLANT_OF = {"batching": "hopper", "workflows": "hopper", "belt": "belt"}


def _say(message: "dict[str, Any]") -> None:
    print(json.dumps(message))
    sys.stdout.flush()


def _prepare(board: SimulatedBoard, config: "dict[str, Any]") -> None:
    settings = Settings(board.store)
    if board.store.read(FILE) is None:
        settings.update(factory.settings(*config["cells"]))
        settings.update(factory.of_maker(dict(config["assignments"]).get("com0.profile", "")))
    text.apply(settings, config["assignments"])
    settings.save()


def _install_plant(world: World, settings: Settings) -> None:
    """Each application finds the plant that it needs, and any other is taken away."""

    def follow(changed: "dict[str, Any]") -> None:
        if "application.kind" in changed:
            name = _PLANT_OF.get(changed["application.kind"])
            world.plants = {name: world.plant(name)} if name else {}

    follow({"application.kind": settings["application.kind"]})
    settings.watch(follow)


def _status(transmitter: Transmitter, world: World, board: SimulatedBoard) -> "dict[str, Any]":
    settings = transmitter.settings
    return {
        "reading": dict(transmitter.scale.reading.__dict__),
        "text": transmitter.instrument.display_text,
        "unit": settings["scale.unit"],
        "decimals": settings["scale.decimals"],
        "capacity": settings["scale.capacity"],
        "flow_per": settings["flow.per"],
        "ports": {
            name: [settings[name + ".protocol"], settings[name + ".profile"]]
            for name in list(board.lines) + ["tcp"]
        },
        "addresses": {name: settings[name + ".address"] for name in board.lines},
        "inputs": world.terminals.inputs,
        "outputs": world.terminals.outputs,
        "analog": [transmitter.instrument.control.analog.level, settings["analog.mode"]],
        "load_kg": world.deck.load_kg,
        "fault": ", ".join(chip.fault for chip in world.chips),
        "panel": world.panel.cells,
        "log": board.messages,
    }


def main() -> None:
    config = json.loads(os.getenv("STEELYARD_SIM", ""))
    world = World(*config["cells"])
    board = SimulatedBoard(world, config)
    try:
        _prepare(board, config)
    except (Refused, OSError) as error:
        _say({"error": str(error)})
        return
    transmitter = Transmitter(board)
    _install_plant(world, transmitter.settings)
    transmitter.serve_console(PtyLine(config["console"]))
    transmitter.add_part(Panel(transmitter.instrument, world.panel, world.panel.read_keys))
    http = web.serve(transmitter, world, config["host"], config["web"])
    while transmitter.scale.reading.state == state.STARTING:
        transmitter.step()
        time.sleep(_TURN_S)
    _say({"http": http})

    pending = b""
    with open(config["requests"], "rb", 0) as requests:
        while True:
            transmitter.step()
            data = requests.read(4096)
            if data == b"":
                return  # the parent was killed: this is a power cut
            pending += data or b""
            if not pending.endswith(b"\n"):
                time.sleep(_TURN_S)
                continue
            request = json.loads(pending.decode())
            pending = b""
            if "command" in request:
                _say({"answer": world.obey(request["command"])})
            elif "status" in request:
                _say(_status(transmitter, world, board))
            else:
                transmitter.close()
                return


if __name__ == "__main__":
    main()
