"""The named systems, and how each is learnt."""
