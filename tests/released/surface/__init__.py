"""Describes what users can rely on, as lines of text, and compares that with a release's pins."""
