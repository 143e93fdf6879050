"""Signals in CSV and TSV tables."""
