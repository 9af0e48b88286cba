"""The systems that learn a table of weights online."""
