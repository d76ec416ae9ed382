"""The belt integrator: load times travel is a total, and load times speed a rate."""
