"""Accuracy on unseen subjects."""
