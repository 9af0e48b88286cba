import pytest
from support.processes import PACKAGE, write_lists


@pytest.fixture(scope="session")
def small_models(cli, tmp_path_factory):
    """Two different models of the sample's two parsers."""
    folder = tmp_path_factory.mktemp("models")
    lists, gold = write_lists(folder, "dev"), PACKAGE / "sample/dev.gold"
    for epochs in 1, 2:
        model = folder / f"{epochs}.hfm"
        assert cli("train", *lists, "--gold", gold, "--epochs", epochs, "-o", model).status == 0
    return folder / "1.hfm", folder / "2.hfm"
