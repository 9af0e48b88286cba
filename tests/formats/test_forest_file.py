"""Forest files and the records in them."""

import gzip
import io
import struct
from array import array
from contextlib import suppress

import pytest
from support.samples import forest_of, random_hyperedges, random_lists

from hoforest import Decoder, Forest, InputError, read_forests
from hoforest.forest import record_of
from hoforest.formats.forest_file import VERSION, ForestWriter

RECORDS = [
    b"",
    *(record_of(forest_of(random_lists(seed))) for seed in range(4)),
    *(record_of(Forest.from_hyperedges(**random_hyperedges(seed, 2))) for seed in range(3)),
]


def file_of(records, sources=2):
    writer = ForestWriter(out := io.BytesIO(), sources)
    for record in records:
        writer.write(record, array("q", [0, len(record)]))
    writer.finish()
    return out.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "f.hff").write_bytes(data)
        return [record_of(forest) for forest in read_forests(tmp_path / "f.hff")]

    return read


def test_records_come_back_as_they_were(read):
    assert read(file_of(RECORDS * 100)) == RECORDS * 100
    assert read(gzip.compress(file_of(RECORDS))) == RECORDS
    assert read(file_of([])) == []


def test_files_can_be_joined_if_their_lists_agree(read):
    assert read(file_of(RECORDS) + file_of([]) + file_of(RECORDS[:2])) == RECORDS + RECORDS[:2]
    with pytest.raises(InputError, match="differ in their lists"):
        read(file_of(RECORDS) + file_of([], sources=3))


def test_any_cut_and_any_changed_byte_are_refused(read):
    data = file_of(RECORDS[:2])
    for at in range(8, len(data)):
        with pytest.raises(InputError, match=r"f\.hff: the forest file is cut off"):
            read(data[:at])
        with pytest.raises(InputError, match=r"f\.hff: the forest file (is|has)"):
            read(data[:at] + bytes([data[at] ^ 16]) + data[at + 1 :])


def test_a_missing_chunk_is_noticed(read):
    data = file_of(RECORDS * 100)
    (size,) = struct.unpack_from("<I", data, 20)
    with pytest.raises(InputError, match="damaged after sentence 0"):
        read(data[:16] + data[28 + size :])


def test_a_newer_version_asks_for_an_upgrade(read):
    data = file_of(RECORDS)
    with pytest.raises(InputError, match=f"version {VERSION + 1}.*upgrade"):
        read(data[:8] + struct.pack("<I", VERSION + 1) + data[12:])


def test_a_bad_record_under_a_right_checksum_is_placed_by_its_sentence(read):
    with pytest.raises(InputError, match=r"f\.hff:3: the forest is damaged"):
        read(file_of([*RECORDS[:2], RECORDS[2][:-1]]))


@pytest.mark.parametrize("record", RECORDS[1:], ids=range(1, len(RECORDS)))
def test_a_changed_record_is_refused_or_is_a_sound_forest(record):
    decoder, sound = Decoder(), 0
    for at in range(len(record)):
        if at > 0:
            with pytest.raises(InputError, match="damaged"):
                decoder.decode(Forest(record[:at]))
        for byte in {0, 255, (record[at] + 1) % 256, (record[at] - 1) % 256} - {record[at]}:
            with suppress(InputError):
                assert decoder.kbest(Forest(record[:at] + bytes([byte]) + record[at + 1 :]), 2)
                sound += 1
    assert 0 < sound < 3 * len(record)
