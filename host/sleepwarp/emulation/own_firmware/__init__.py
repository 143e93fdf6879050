"""Proves a firmware of the user's own, by what it wrote or by running its source."""
