"""Recordings of several days, and the night that the user chooses of them."""
