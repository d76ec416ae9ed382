"""The user's own generator functions, run beside the weighing."""
