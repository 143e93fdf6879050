"""The warnings that all our C must pass."""

STRICT = ("-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror")
