"""The virtual board, the emulator targets, and hardware-in-the-loop runs on them."""
