"""Finds the nights in a folder, by the names that data sets and labs give their files."""
