"""The Laumas W series, with its base program."""
