"""Results as terminal text, JSON, CSV and JUnit XML."""
