"""Accuracy on unseen subjects, and the statistics of a night."""
