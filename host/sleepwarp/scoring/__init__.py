"""From a night to its features, stages and statistics."""
