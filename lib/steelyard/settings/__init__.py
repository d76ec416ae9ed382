"""The one schema of settings, their locks, and power-safe storage."""
