"""Generates the reference tables in docs/ from the schema and the register maps."""
