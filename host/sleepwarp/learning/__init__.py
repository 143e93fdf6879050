"""Fitting a float model to feature rows."""
