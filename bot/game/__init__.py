"""The word game behind `!submit`."""
