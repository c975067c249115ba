"""A local workspace, and the demo that runs in it."""
