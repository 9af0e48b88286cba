"""Trained models, their blueprints and their feature templates."""

from hoforest.model.model import (
    Model,
    check_can_parse,
    check_sources,
    check_standalone,
    check_sure,
    compact,
    compiled,
    fingerprint,
    has_beam,
    has_encoder,
    notes_of,
    runnable,
    with_encoder,
    with_fitted,
    with_notes,
)

__all__ = [
    "Model",
    "check_can_parse",
    "check_sources",
    "check_standalone",
    "check_sure",
    "compact",
    "compiled",
    "fingerprint",
    "has_beam",
    "has_encoder",
    "notes_of",
    "runnable",
    "with_encoder",
    "with_fitted",
    "with_notes",
]
