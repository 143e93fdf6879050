"""Fetches finished nights from a device, and keeps them."""
