"""Formats that are sent over and over, unasked."""
