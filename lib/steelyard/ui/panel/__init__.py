"""The front panel. Only `panel` and `face` are loaded until a key is pressed."""
