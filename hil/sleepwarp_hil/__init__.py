"""Rigs for hardware-in-the-loop runs: firmware builds, emulators and the MicroPython port."""
