"""What scoring and evaluation write."""
