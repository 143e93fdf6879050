"""Simulated nights for the demo, self-tests and tests. They say nothing about accuracy."""
