"""The Dingsong DS822: its Modbus table and its own command protocol."""
