"""Spreads work over threads or a cluster, with the results and messages of one job."""
