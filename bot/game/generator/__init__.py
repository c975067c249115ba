"""Makes boards for the word game, offline. Needs the `boards` extra."""
