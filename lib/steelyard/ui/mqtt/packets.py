"""The packets that a client sends, all at QoS 0."""

from steelyard.portable import const

KEEP_ALIVE_S = const(30)
_CLEAN_WITH_RETAINED_WILL = const(0x26)
_HAS_USER = const(0x80)
_HAS_PASSWORD = const(0x40)


def _packet(kind: int, body: bytes) -> bytearray:
    """None is as long as 16,384 bytes, which would take a third byte of length."""
    size = len(body)
    return bytearray((kind, size) if size < 128 else (kind, size & 127 | 128, size >> 7)) + body


def _string(text: str) -> bytes:
    return len(text).to_bytes(2, "big") + text.encode()


def connect(client: str, will_topic: str, user: str, password: str) -> bytearray:
    flags = _CLEAN_WITH_RETAINED_WILL
    payload = _string(client) + _string(will_topic) + _string("offline")
    if user:
        flags |= _HAS_USER
        payload += _string(user)
        if password:
            flags |= _HAS_PASSWORD
            payload += _string(password)
    return _packet(0x10, b"\0\4MQTT\4" + bytes((flags, 0, KEEP_ALIVE_S)) + payload)


def subscribe(topic: str) -> bytearray:
    return _packet(0x82, b"\0\1" + _string(topic) + b"\0")


def publish(topic: str, payload: str, retain: bool = False) -> bytearray:
    return _packet(0x30 | retain, _string(topic) + payload.encode())
