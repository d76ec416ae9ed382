"""A `Link` to real MicroPython for Unix, with littlefs in memory as its whole filesystem."""

import ast
import json
import subprocess

from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.link import board_error, evaluate

_SERVER = """
import io, sys, vfs

class Flash:
    def __init__(self, blocks):
        self.blocks = [bytearray(4096) for _ in range(blocks)]
    def readblocks(self, block, buffer, offset=0):
        buffer[:] = memoryview(self.blocks[block])[offset : offset + len(buffer)]
    def writeblocks(self, block, buffer, offset=0):
        self.blocks[block][offset : offset + len(buffer)] = buffer
    def ioctl(self, operation, argument):
        return {4: len(self.blocks), 5: 4096}.get(operation, 0)

flash = Flash(int(sys.stdin.readline()))
vfs.VfsLfs2.mkfs(flash)
vfs.umount("/")
vfs.mount(vfs.VfsLfs2(flash), "/")
sys.path[:] = ["", "/lib"]
def unmount():
    for _, path in vfs.mount():
        if path != "/":
            try:
                vfs.umount(path)
            except AttributeError:
                pass  # it is unmounted, as by a reset, and has no method by which to be told

names = {"unmount": unmount}
while line := sys.stdin.readline():
    output, traceback = io.StringIO(), io.StringIO()
    names["print"] = lambda *parts: print(*parts, file=output)
    try:
        exec(eval(line), names)
    except Exception as error:
        sys.print_exception(error, traceback)
    print(repr((output.getvalue(), traceback.getvalue())))
"""


class UnixBoard:
    def __init__(self, micropython, blocks):
        self.console = ["MPY: soft reboot", "Steelyard is running: 0.1.0"]
        """What it says after `restart`; it has no pins on which to run the firmware itself."""
        self.info = {"ports": ["com0", "com1", "com2", "tcp", "udp"], "errors": 0, "problem": ""}
        self.restarts = 0
        self.packages = []
        self.unplug_after = None
        """How many more calls of `run` succeed."""
        self._process = subprocess.Popen(
            [micropython, "-X", "heapsize=24M", "-c", _SERVER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            bufsize=1,
        )
        print(blocks, file=self._process.stdin)

    def close(self):
        self._process.communicate()

    def run(self, code):
        if self.unplug_after == 0:
            self._run("abandoned = globals().get('file')")  # no collection may close it later
            raise DeployError("unplugged")
        if self.unplug_after:
            self.unplug_after -= 1
        return self._run(code)

    def _run(self, code):
        print(repr(code), file=self._process.stdin)
        output, traceback = ast.literal_eval(self._process.stdout.readline())
        if traceback:
            raise board_error(traceback)
        return output

    def restart(self):
        self.restarts += 1
        self.run("import sys; sys.modules.clear(); unmount()")
        return iter(self.console)

    def ask(self, line):
        yield json.dumps({"id": json.loads(line)["id"], "result": self.info})

    def install_package(self, name):
        self.packages.append(name)
        for module in ("__init__", "core", "cdc"):
            self.run(f"create('/lib/usb/device/{module}.mpy').close()")
        self.run("del exists, survey")

    def write(self, path, data):
        self.run(f"with open({path!r}, 'wb') as f: f.write({data!r})")

    def read(self, path):
        return evaluate(self, f"open({path!r}, 'rb').read()")

    def listing(self, path):
        return set(evaluate(self, f"__import__('os').listdir({path!r})"))
