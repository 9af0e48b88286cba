"""The papers' experiments, redone on any treebank: docs/results.md describes them."""
