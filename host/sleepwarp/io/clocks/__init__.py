"""Dates, times of day and clock changes, as files state them."""
