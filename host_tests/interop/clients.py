"""Third-party Modbus masters behind one face. A refusal is raised as its exception code."""

import re
import shutil
import socket
import subprocess

import minimalmodbus
import pytest
from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from umodbus.client import tcp as umodbus_tcp
from umodbus.exceptions import ModbusError


class Refusal(Exception):
    pass


def _long(high, low):
    return (high << 16 | low) - (high >> 15 << 32)


def _words(value):
    return [value >> 16 & 0xFFFF, value & 0xFFFF]


class Pymodbus:
    def __init__(self, ports, framing):
        if framing == "tcp":
            self.client = ModbusTcpClient("127.0.0.1", port=ports["tcp"], retries=0)
        else:
            self.client = ModbusSerialClient(
                ports["com0"], framer=FramerType(framing), baudrate=38400, retries=0
            )
        assert self.client.connect()
        self.close = self.client.close

    @staticmethod
    def checked(reply):
        if reply.isError():
            raise Refusal(reply.exception_code)
        return reply

    def words(self, address, count):
        return self.checked(self.client.read_holding_registers(address, count=count)).registers

    def word(self, address):
        return self.words(address, 1)[0]

    def long(self, address):
        return _long(*self.words(address, 2))

    def write_word(self, address, value):
        self.checked(self.client.write_register(address, value))

    def write_long(self, address, value):
        self.checked(self.client.write_registers(address, _words(value)))

    def write_coil(self, address):
        self.checked(self.client.write_coil(address, True))


class MinimalModbus:
    def __init__(self, ports, framing):
        self.client = minimalmodbus.Instrument(ports["com0"], 1, mode=framing)
        self.client.serial.timeout = 3
        self.word = self.client.read_register
        self.write_long = self.client.write_long
        self.close = self.client.serial.close

    def long(self, address):
        return self.client.read_long(address, signed=True)

    def write_word(self, address, value):
        try:
            self.client.write_register(address, value)
        except minimalmodbus.NegativeAcknowledgeError:
            raise Refusal(7) from None

    def write_coil(self, address):
        self.client.write_bit(address, 1)


class Umodbus:
    def __init__(self, ports, framing):
        self._socket = socket.create_connection(("127.0.0.1", ports["tcp"]), 3)
        self.close = self._socket.close

    def _ask(self, message):
        try:
            return umodbus_tcp.send_message(message, self._socket)
        except ModbusError as error:
            raise Refusal(error.error_code) from None
        except KeyError as error:  # it has no class for exception 07
            raise Refusal(error.args[0]) from None

    def word(self, address):
        return self._ask(umodbus_tcp.read_holding_registers(1, address, 1))[0]

    def long(self, address):
        return _long(*self._ask(umodbus_tcp.read_holding_registers(1, address, 2)))

    def write_word(self, address, value):
        self._ask(umodbus_tcp.write_single_register(1, address, value))

    def write_long(self, address, value):
        self._ask(umodbus_tcp.write_multiple_registers(1, address, _words(value)))

    def write_coil(self, address):
        self._ask(umodbus_tcp.write_single_coil(1, address, 1))


class Mbpoll:
    def __init__(self, ports, framing):
        if not shutil.which("mbpoll"):
            pytest.skip("mbpoll is not installed: apt-get install mbpoll")
        if framing == "tcp":
            self._target = ["-p", str(ports["tcp"]), "127.0.0.1"]
        else:
            self._target = ["-m", "rtu", "-b", "38400", "-P", "none", ports["com0"]]

    def _run(self, kind, address, *values):
        options = ["-1", "-0", "-B", "-o", "3", "-t", kind, "-r", str(address)]
        command = ["mbpoll", *options, *self._target, *map(str, values)]
        result = subprocess.run(command, capture_output=True, text=True)
        if "Negative acknowledge" in result.stderr:
            raise Refusal(7)
        assert result.returncode == 0, result.stderr
        return None if values else int(re.search(r"\]:\s+(-?\d+)", result.stdout)[1])

    def word(self, address):
        return self._run("4", address)

    def long(self, address):
        return self._run("4:int", address)

    def write_word(self, address, value):
        self._run("4", address, value)

    def write_long(self, address, value):
        self._run("4:int", address, value)

    def write_coil(self, address):
        self._run("0", address, 1)

    def close(self):
        pass
