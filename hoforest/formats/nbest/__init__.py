"""N-best lists: telling their format, and reading them in batches of sentences."""
