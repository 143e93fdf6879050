"""The HTML reports of a night and of an evaluation."""
