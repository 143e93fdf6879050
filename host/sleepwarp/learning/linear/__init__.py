"""The linear classifiers, which the core runs as one kind: the discriminant."""
