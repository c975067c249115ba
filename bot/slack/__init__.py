"""Slack's own formats, and the client for its Web API."""
