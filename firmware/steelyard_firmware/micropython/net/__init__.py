"""Wi-Fi and Ethernet on MicroPython. A board imports this only if its wiring has a NETWORK."""
