"""The commands that talk to a running transmitter, through its management API."""
