"""Runs recorded counts through the real weighing pipeline."""
