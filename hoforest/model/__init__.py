"""Trained models, their blueprints and their feature templates."""

from hoforest.model.model import Model, check_sources, compiled, has_beam, notes_of, with_notes

__all__ = ["Model", "check_sources", "compiled", "has_beam", "notes_of", "with_notes"]
