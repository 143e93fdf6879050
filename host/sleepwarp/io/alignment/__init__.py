"""Puts a night's files and its hypnogram on one time axis."""
