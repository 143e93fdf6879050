"""Plain data types. They depend on nothing else in the package."""
