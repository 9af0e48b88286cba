"""The papers' experiments, redone on any treebank: docs/papers.md describes them."""
