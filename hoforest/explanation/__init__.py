"""Reports for people: why a tree won, how two runs differ, and what a file holds."""
