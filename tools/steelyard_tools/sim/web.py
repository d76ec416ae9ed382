"""The simulator's web server: the firmware's own, and an operation that changes the world."""

from steelyard_firmware.micropython.net.sockets import SocketListener, SocketNetwork

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.transmitter import Transmitter
    from steelyard.ui.api import Message
    from steelyard_tools.sim.world import World

_MAX_CLIENTS = 4


class WebNetwork(SocketNetwork):
    """Whatever `web.port` is, it appears at the first of `ports` that is free, and stays there."""

    def __init__(self, host: str, ports: "list[int]") -> None:
        super().__init__(host, _MAX_CLIENTS)
        self.ports = ports

    def listen(self, port: int) -> SocketListener:
        while len(self.ports) > 1:
            try:
                listener = super().listen(self.ports[0])
                del self.ports[1:]
                return listener
            except OSError:
                del self.ports[0]
        return super().listen(self.ports[0])


def serve(transmitter: "Transmitter", world: "World", host: str, web: "dict[str, Any]") -> int:
    """Returns the port. The password is tried out, not saved: it is new at each start."""

    def change_world(request: "Message") -> "Message":
        answer = world.obey(str(request["line"])) if "line" in request else "ok"
        if answer != "ok":
            return {"error": answer.split(" ", 1)[1]}
        return {
            "result": {
                "load_kg": world.deck.load_kg,
                "fault": world.chips[0].fault,
                "inputs": world.terminals.inputs,
                "switch": world.calibration_switch,
            }
        }

    network = WebNetwork(host, web["ports"])
    transmitter.settings.try_out({"web.password_hash": web["hash"]})
    transmitter.serve_web(network, web["page"], {"world": change_world})
    return network.ports[0]
