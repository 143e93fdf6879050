"""Bindings to the C core."""
