"""The papers' algorithms in readable float64. It shares no code with the C core."""
