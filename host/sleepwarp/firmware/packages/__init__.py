"""Packages of the core and a model for the platforms that wearables use."""
