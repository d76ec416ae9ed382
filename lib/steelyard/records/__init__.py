"""What the instrument puts on record."""
