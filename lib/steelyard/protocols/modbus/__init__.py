"""A Modbus server: the application protocol, and its RTU, ASCII and TCP framings."""
