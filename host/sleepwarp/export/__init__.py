"""From a float model to the blob, and from the blob to firmware source."""
