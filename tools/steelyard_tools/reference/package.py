"""package.json, from which `mpremote mip install` puts the source on a board."""

import json

from steelyard import __version__
from steelyard_tools.deploy import files

_FOLDERS = {"steelyard": "lib", "steelyard_firmware": "firmware"}
# A plain Pico has no network, and as source the rest fills nine tenths of its flash.
_LEFT_OUT = (
    "steelyard/applications/",
    *(f"steelyard/ui/{name}/" for name in ("applications", "mqtt", "web")),
    *(f"steelyard/registers/{name}" for name in ("canopen", "ethernet_ip", "images")),
    *(f"steelyard/profiles/{name}" for name in ("laumas/image", "sat2weight/image", "ramsey/")),
    "steelyard/fit",
    "steelyard/instrument/thermometer",
    *(f"steelyard/weighing/{name}" for name in ("drift", "live_load", "predictive", "swing")),
    *(f"steelyard/profiles/laumas/{name}" for name in ("batching", "factory")),
    *(f"steelyard/protocols/{name}" for name in ("fieldbus/", "modbus/tcp", "tcp_", "udp_")),
    *(f"steelyard_firmware/{name}" for name in ("drivers/ds18b20", "drivers/mcp2515", "witness")),
    *(f"steelyard_firmware/micropython/{name}" for name in ("idf_heap", "net/", "witness")),
    *(f"steelyard_firmware/paging/{name}" for name in ("mount", "spare_ram", "text", "volume")),
)


def render() -> str:
    paths = [path for path in files.sources() if not path.startswith(_LEFT_OUT)]
    urls = [[path, f"{_FOLDERS[path.partition('/')[0]]}/{path}"] for path in paths]
    urls.append(["steelyard_main.py", "firmware/main.py"])
    urls.append(["steelyard_wiring.py", "boards/pico/wiring.py"])
    rows = ",\n".join(f"    {json.dumps(url)}" for url in urls)
    return f'{{\n  "version": "{__version__}",\n  "urls": [\n{rows}\n  ]\n}}\n'
