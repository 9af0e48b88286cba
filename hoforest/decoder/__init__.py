"""From forests to their best trees. Pickles of every release name this module."""

from hoforest.decoder.decoder import Decoder, _restored, checked_width
from hoforest.decoder.parse import Bracket, Parse

__all__ = ["Bracket", "Decoder", "Parse", "_restored", "checked_width"]
