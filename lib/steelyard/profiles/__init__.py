"""One package for each maker: its register map and its quirks. No weighing logic."""
