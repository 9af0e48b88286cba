"""Trained models, their blueprints and their feature templates."""

from hoforest.model.model import Model, check_sources, compiled, notes_of, with_notes

__all__ = ["Model", "check_sources", "compiled", "notes_of", "with_notes"]
