"""Puts firmware, a model and settings on a board."""
