"""The jobs that users ask for, as functions."""
