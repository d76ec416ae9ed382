"""Everything that touches hardware: converter drivers and one adapter per runtime."""
