"""The Slack service."""
