"""The mathematics: no Slack, database, clock or global randomness."""
