"""package.json, from which `mpremote mip install` puts the source on a board."""

import json

from steelyard import __version__
from steelyard_tools.deploy import files

_FOLDERS = {"steelyard": "lib", "steelyard_firmware": "firmware"}


def render() -> str:
    urls = [[path, f"{_FOLDERS[path.partition('/')[0]]}/{path}"] for path in files.sources()]
    urls.append(["steelyard_main.py", "firmware/main.py"])
    urls.append(["steelyard_wiring.py", "boards/pico/wiring.py"])
    rows = ",\n".join(f"    {json.dumps(url)}" for url in urls)
    return f'{{\n  "version": "{__version__}",\n  "urls": [\n{rows}\n  ]\n}}\n'
