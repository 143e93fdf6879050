"""Fitting a model to labelled feature rows."""
