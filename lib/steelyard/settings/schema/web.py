"""Settings of the web page."""

from steelyard.settings.kinds import Kind, Number, Text
from steelyard.settings.schema import COMMUNICATION, OWNER


class _Hash(Text):
    """Nothing, or 16 bytes of salt and 32 of PBKDF2, in hexadecimal."""

    secret = True

    def allows(self, value: object) -> bool:
        return type(value) is str and len(value) in (0, 96) and not value.strip("0123456789abcdef")


SETTINGS: dict[str, Kind] = {
    #: The port of the web page. 0 is off.
    "web.port": Number(COMMUNICATION, 80, 0, 65535),
    #: A name by which the page may be opened, besides the board's IP address.
    "web.host_name": Text(COMMUNICATION, "", 63),
    #: The login's password, salted and hashed, as `steelyard deploy` writes it. With none, nobody
    #: can log in.
    "web.password_hash": _Hash(OWNER, "", 96),
}
