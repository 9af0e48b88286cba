import pytest


@pytest.mark.parametrize("name", ["model", "model.gz"])
def test_udpipe(cli, convert, file, tmp_path, name):
    pytest.importorskip("ufal.udpipe")
    text, model = "[dj-1 a/n [vp-0 b/v c/n ] ]\n", tmp_path / name
    assert cli("udpipe", model, "--train", file(text * 300), "--iterations", 2).status == 0
    parses = cli("udpipe", model, "--parse", file("a b c\n\n")).out
    assert convert(parses, "tct") == text + "[ ]\n"
    assert "not a UDPipe model" in cli("udpipe", file("x"), "--parse", file("a")).err
