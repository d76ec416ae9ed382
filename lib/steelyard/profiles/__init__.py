"""One package per instrument: its register map and its quirks. No weighing logic."""
