"""Lets CPython run the MicroPython app, for a virtual board that needs no other tool."""
