"""Bytes in, bytes out. A session speaks one protocol; a port moves its bytes."""
