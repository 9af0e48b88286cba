"""Trees, arcs and forests as SVG, Graphviz and text. It imports nothing else of the package."""
