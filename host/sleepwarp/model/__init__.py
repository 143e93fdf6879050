"""Model files and recipes, the shipped catalogue, quantising, export and cost."""
