"""The steps of a tour. Each module's `steps` gives those that suit a visit's configuration."""
