"""The systems that tune a few weights for F1."""
