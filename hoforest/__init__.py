"""Fast forest reranking for the N-best lists of constituency parsers."""

__version__ = "0.1.0"
