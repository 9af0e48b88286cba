"""A Hugging Face encoder, opened for fine-tuning."""

import os
from typing import Any, NamedTuple

from hoforest.errors import InputError
from hoforest.runtime.extras import import_extra

_WINDOW = 256  # pieces at most; attention costs the square of this
_RATE = 2e-4  # for states of this width; wider encoders take smaller steps
_USUAL_WIDTH = 384
# These would keep PyTorch from its fused attention.
_ATTENTION_DROPOUTS = ("attention_probs_dropout_prob", "attention_dropout")


class Pretrained(NamedTuple):
    body: Any  # a module of Transformers
    tokenizer: str  # as JSON
    window: int

    @property
    def rate(self) -> float:
        return float(_RATE * min(_USUAL_WIDTH / self.body.config.hidden_size, 2) ** 2)


def open_pretrained(name: str) -> Pretrained:
    """`name` is a folder, or a model on the hub. Code that comes with a model is never run."""
    transformers = import_extra("transformers", "train-encoder")
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
        config.update({key: 0.0 for key in _ATTENTION_DROPOUTS if hasattr(config, key)})
        body = transformers.AutoModel.from_pretrained(name, config=config, trust_remote_code=False)
        tokenizer = transformers.AutoTokenizer.from_pretrained(name, trust_remote_code=False)
    except Exception as error:  # those of the hub, the formats and the models have no common class
        place = "this folder" if os.path.isdir(name) else "this name, which is no folder"
        reason = str(error).strip().partition("\n")[0]
        raise InputError(f"no encoder can be loaded by {place}: {reason}", name) from None
    if body.config.is_encoder_decoder:
        body = body.get_encoder()
    backend = getattr(tokenizer, "backend_tokenizer", None)
    if body.main_input_name != "input_ids" or backend is None:
        raise InputError("this is not a text encoder with a tokenizer for `tokenizers`", name)
    if backend.get_vocab_size() <= len(tokenizer.all_special_ids):
        raise InputError("the encoder has no tokenizer files", name)
    body.get_input_embeddings().requires_grad_(False)  # most of them no treebank would reach
    positions = getattr(body.config, "max_position_embeddings", _WINDOW + 2) - 2
    window = min(_WINDOW, positions, tokenizer.model_max_length)
    return Pretrained(body.float(), backend.to_str(), window)
