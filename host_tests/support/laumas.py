"""Laumas text frames, written from the manual and sharing no code with the firmware."""


def checksum(text):
    check = 0
    for char in text:
        check ^= ord(char)
    return f"{check:02X}"


def request(command, address="01"):
    return f"${address}{command}{checksum(address + command)}\r".encode()


def frame(text, start="&"):
    return f"{start}{text}\\{checksum(text)}\r".encode()


# A scale of 999999 digits on which 1 kg is 100000 of them.
WIDE = {"scale.unit": "g", "scale.decimals": 2, "scale.division": 100, "scale.capacity": 999999}
