"""Builds csrc/ and edge/ for a board."""
