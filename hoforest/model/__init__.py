"""Trained models, their blueprints and their feature templates."""

from hoforest.model.model import (
    Model,
    check_sources,
    check_standalone,
    compact,
    compiled,
    encoder_of,
    has_beam,
    has_encoder,
    notes_of,
    parser_of,
    with_encoder,
    with_notes,
)

__all__ = [
    "Model",
    "check_sources",
    "check_standalone",
    "compact",
    "compiled",
    "encoder_of",
    "has_beam",
    "has_encoder",
    "notes_of",
    "parser_of",
    "with_encoder",
    "with_notes",
]
