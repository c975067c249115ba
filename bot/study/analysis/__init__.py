"""Compares conditions, from plain data."""
