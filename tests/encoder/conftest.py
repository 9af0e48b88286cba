"""Real networks, trained once. They are tiny, and learn little."""

import string
from types import SimpleNamespace

import pytest
from support.processes import sample, sentences

from hoforest import Model, Tree

WINDOW = 16


@pytest.fixture(scope="session")
def torch():
    for module in "onnx", "onnxruntime", "transformers", "torch":
        found = pytest.importorskip(module, reason="needs the extra train-encoder")
    before = found.get_num_threads()
    found.set_num_threads(1)
    yield found
    found.set_num_threads(before)


@pytest.fixture(scope="session")
def few(tmp_path_factory):
    """Twelve short sentences: `lists`, `gold` and `trees`, and `arguments` to train on them."""
    folder, trees = tmp_path_factory.mktemp("few"), sample("train.gold").decode().splitlines()
    short = [i for i, tree in enumerate(trees) if 4 < len(Tree.from_string(tree).words()) < 14][:12]
    lists = [folder / "train.charniak", folder / "train.berkeley"]
    for path in lists:
        path.write_bytes(b"".join(sentences(path.name)[i] for i in short))
    trees = [trees[i] for i in short]
    (gold := folder / "gold").write_text("".join(f"{tree}\n" for tree in trees), encoding="utf-8")
    command = "train", *lists, "--gold", gold, "--encoder-epochs", 2, "--threads", 1
    commands = {"arguments": (*command, "--epochs", 1), "without_epochs": command}
    return SimpleNamespace(lists=lists, gold=gold, trees=trees, **commands)


@pytest.fixture(scope="session")
def bert(torch, tmp_path_factory):
    """The folder of a random BERT whose pieces are letters."""
    import tokenizers
    import transformers

    folder, special = tmp_path_factory.mktemp("hub") / "tiny", ["[PAD]", "[UNK]", "[CLS]", "[SEP]"]
    letters = string.ascii_lowercase
    pieces = [*special, *letters, *string.punctuation, *(f"##{letter}" for letter in letters)]
    numbers = {piece: number for number, piece in enumerate(pieces)}
    tokenizer = tokenizers.Tokenizer(tokenizers.models.WordPiece(numbers, unk_token="[UNK]"))
    tokenizer.normalizer = tokenizers.normalizers.BertNormalizer()
    tokenizer.pre_tokenizer = tokenizers.pre_tokenizers.BertPreTokenizer()
    tokenizer.post_processor = tokenizers.processors.BertProcessing(("[SEP]", 3), ("[CLS]", 2))
    roles = dict(zip(("pad_token", "unk_token", "cls_token", "sep_token"), special, strict=True))
    transformers.PreTrainedTokenizerFast(tokenizer_object=tokenizer, **roles).save_pretrained(
        folder
    )
    sizes = {"hidden_size": 32, "intermediate_size": 32, "num_attention_heads": 2}
    config = transformers.BertConfig(
        vocab_size=len(pieces), num_hidden_layers=1, max_position_embeddings=WINDOW + 2, **sizes
    )
    torch.manual_seed(0)
    transformers.BertModel(config).save_pretrained(folder)
    return folder


@pytest.fixture(scope="session")
def learnt(torch, cli, few, bert, tmp_path_factory):
    """learnt("tiny"), "small" or "bert" is like `trained`, and has the messages in `err`."""
    made = {}

    def get(kind):
        if kind not in made:
            path = tmp_path_factory.mktemp("model") / "m.hfm"
            arguments = few.without_epochs if kind == "tiny" else few.arguments
            done = cli(*arguments, "--encoder", bert if kind == "bert" else kind, "-o", path)
            assert done.status == 0, done.err
            made[kind] = SimpleNamespace(
                path=path, model=Model.load(path), flags=["--model", path], err=done.err
            )
        return made[kind]

    return get
