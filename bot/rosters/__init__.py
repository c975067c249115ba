"""Forms teams from roster and rating files, as people really save them."""
