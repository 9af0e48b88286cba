"""The spaCy component. spaCy finds it through an entry point, so no user imports this."""
