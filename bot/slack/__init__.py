"""Plumbing between Slack and the features."""
