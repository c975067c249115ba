"""Puts the features together and keeps them running."""
