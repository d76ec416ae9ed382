"""Makes a password for the web page, and the hash that a board keeps of it."""

import hashlib
import secrets

import click

from steelyard.ui.web.logins import MAX_PASSWORD, ROUNDS

KEY = "web.password_hash"
_LEAST = 8
_UNMISTAKABLE = "abcdefghjkmnpqrstuvwxyz23456789"


def generate() -> str:
    """59 bits, such as `k3fw-9xqa-mt7e`."""
    return "-".join("".join(secrets.choice(_UNMISTAKABLE) for _ in range(4)) for _ in range(3))


def checked(password: str) -> str:
    """For a password that a user chose."""
    if (
        not password.isprintable()
        or len(password) < _LEAST
        or len(password.encode()) > MAX_PASSWORD
    ):
        raise click.BadParameter(
            f"a password needs {_LEAST} printable characters, and may have {MAX_PASSWORD} bytes"
        )
    return password


def hashed(password: str) -> str:
    salt = secrets.token_bytes(16)
    return (salt + hashlib.pbkdf2_hmac("sha256", password.encode(), salt, ROUNDS)).hex()
