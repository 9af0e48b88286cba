"""Outside programs that are trained and run, one driver for each."""
