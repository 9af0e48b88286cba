import pytest

from hoforest.errors import InputError
from hoforest.formats.head_tables import head_table


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_table_from_a_file(tmp_path, encoding, newline):
    path = tmp_path / "my.heads"
    path.write_bytes(f"句\tright\t名{newline}{newline}A left B".encode(encoding))
    table = head_table(path)
    assert table.head_child("句", ["名", "名", "动"]) == 1
    assert table.head_child("A", ["A", "B"]) == 1


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match=r"pen: no such file .*penn, ctb"):
        head_table("pen")


def test_an_empty_file_is_refused(tmp_path):
    (tmp_path / "my.heads").touch()
    with pytest.raises(InputError, match="empty"):
        head_table(tmp_path / "my.heads")
