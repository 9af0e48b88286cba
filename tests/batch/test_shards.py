import gzip
import os
import signal
import socket
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from support.processes import (
    ENVIRONMENT,
    PATIENCE,
    finished,
    names,
    own_cluster,
    sentences,
    size,
    started,
    wait_until,
)

from hoforest.batch.pairing import paired
from hoforest.errors import InputError

SHARDS = {
    "000": slice(0, 140),
    "001": slice(140, 144),
    "002": slice(144, 147),
    "003": slice(147, 150),
}
OUTPUTS = [f"{name}.trees" for name in SHARDS]


@pytest.fixture
def job(cli, tmp_path, small_models):
    first, second, out = tmp_path / "first", tmp_path / "second", tmp_path / "out"
    first.mkdir(), second.mkdir()
    charniak, berkeley = sentences("train.charniak"), sentences("train.berkeley")
    for name, part in SHARDS.items():
        (first / f"{name}.charniak").write_bytes(b"".join(charniak[part]))
        (second / f"{name}.berkeley.gz").write_bytes(gzip.compress(b"".join(berkeley[part]), 1))
    command = "rerank", first, second, "--model", small_models[0]
    lines = cli(*command).out.splitlines(keepends=True)
    assert len(lines) == 150
    expected = {f"{name}.trees": "".join(lines[part]) for name, part in SHARDS.items()}
    return SimpleNamespace(first=first, out=out, command=(*command, "-o", out), expected=expected)


def outputs(job):
    return {path.name: path.read_text() for path in job.out.iterdir() if path.name[0] != "."}


def inodes(job):
    return {
        name: ((status := (job.out / name).stat()).st_ino, status.st_mtime_ns) for name in OUTPUTS
    }


def folders(tmp_path, *contents):
    for number, files in enumerate(contents):
        for file in files.split():
            (path := tmp_path / str(number) / file).parent.mkdir(parents=True, exist_ok=True)
            path.touch()
    return [str(tmp_path / str(number)) for number in range(len(contents))]


@pytest.mark.parametrize(
    ("first", "second", "shards"),
    [
        ("a.charniak.zst b.charniak README .hidden", "a.berkeley b.nbest.gz", "a b"),
        ("a b.gz", "a.50best.xz b.txt", "a b"),
        ("part.001 part.002.gz", "part.001.berkeley part.002", "part.001 part.002"),
        ("part.aa part.ab", "part.aa.gz part.ab", "part.aa part.ab"),
        ("v1.0/a.x v1.0/b v2/a.x", "v1.0/a.y v1.0/b v2/a.y", "v1.0/a v1.0/b v2/a"),
    ],
)
def test_pairing(tmp_path, first, second, shards):
    found = paired(folders(tmp_path, first, second))
    assert list(found) == shards.split()
    for name, files in found.items():
        assert [file.startswith(f"{tmp_path}/{n}/{name}") for n, file in enumerate(files)] == [1, 1]


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("a.x b.x", "a.y", r"0/b.x: \S+/1 has no file for the shard b$"),
        ("a.x", "a.y b.y c.y", r"1/b.y: \S+/0 has no file for the shard b \(2 shards"),
        ("p.aa p.ab", "p.aa", r"0/p.ab: \S+/1 has no file for the shard p.ab$"),
        ("a.x a.x.gz", "a.y", "are both the shard a$"),
        ("a.x", "README", "holds no files"),
    ],
)
def test_pairing_errors(tmp_path, first, second, message):
    with pytest.raises(InputError, match=message):
        paired(folders(tmp_path, first, second))


def test_a_rerun_makes_only_what_is_missing_or_changed(cli, job):
    assert cli(*job.command).status == 0
    assert outputs(job) == job.expected
    before = inodes(job)
    assert "4 of 4 shards are finished" in cli(*job.command).err
    assert inodes(job) == before

    (job.out / "001.trees").unlink()
    (job.out / "002.trees").write_text("cut")
    os.utime(job.first / "003.charniak", (1, 1))
    assert "1 of 4 shards are made again, because the lists changed" in cli(*job.command).err
    assert [name for name, inode in inodes(job).items() if inode == before[name]] == ["000.trees"]
    assert outputs(job) == job.expected


def test_shards_of_another_model_or_options_are_not_kept(cli, job, small_models):
    cli(*job.command, "--model", small_models[1])
    assert outputs(job) != job.expected
    refused = cli(*job.command, "--resume")
    assert refused.status == 1 and "because the model changed" in refused.err
    assert "4 of 4 shards are made again, because the model changed" in cli(*job.command).err
    assert outputs(job) == job.expected
    assert "because the options changed" in cli(*job.command, "--beam", 2).err


def test_a_broken_shard_stops_the_run_or_is_left_out(cli, job):
    (job.first / "000.charniak").write_bytes(sentences("train.charniak")[0])
    stopped = cli(*job.command)
    assert stopped.status == 1 and "differ in length" in stopped.err and not job.out.exists()
    went_on = cli(*job.command, "--keep-going")
    assert went_on.status == 1 and "1 of 4 shards failed" in went_on.err
    assert outputs(job) == {name: job.expected[name] for name in OUTPUTS[1:]}
    assert not [name for name in names(job.out) if "000" in name]


def test_bad_usage(cli, job, monkeypatch):
    file = job.first / "000.charniak"
    assert cli(*job.command, "-o", file).status == 2
    assert cli(*job.command, "-o", job.first / "inside").status == 2
    assert cli("rerank", file, "-o", job.out, "--workers", 2).status == 2
    monkeypatch.setitem(sys.modules, "distributed", None)
    missing = cli(*job.command, "--workers", 2)
    assert missing.status == 2 and "the extra [cluster]" in missing.err
    assert cli(*job.command).status == 0


@contextmanager
def stalled_shard(job):
    """Make the first shard a pipe. The function that it gives lets a run get midway through it."""
    path = job.first / "000.charniak"
    path.rename(whole := job.first / ".whole")
    os.mkfifo(path)
    with open(os.open(path, os.O_RDWR | os.O_NONBLOCK), "wb", buffering=0) as pipe:

        def go_midway():
            rest = memoryview(whole.read_bytes())[:-1000]

            def fed():
                nonlocal rest
                rest = rest[pipe.write(rest) or 0 :]
                return not rest

            wait_until(fed)
            wait_until(lambda: size(job.out / ".000.trees.part"))
            whole.replace(path)

        yield go_midway


def test_a_worker_is_killed_midway(job):
    psutil = pytest.importorskip("psutil")

    def is_writing(process):
        return any(file.path.endswith(".000.trees.part") for file in process.open_files())

    with (
        own_cluster(2) as (cluster, address),
        stalled_shard(job) as go_midway,
        started(*job.command, "--scheduler", address) as run,
    ):
        go_midway()
        [writer] = filter(is_writing, psutil.Process(cluster.pid).children())
        assert not (job.out / "000.trees").exists()
        writer.kill()
        assert (run.communicate(timeout=PATIENCE)[1], run.returncode) == (b"", 0)
    assert outputs(job) == job.expected
    assert names(job.out) == [f".{name}.done" for name in OUTPUTS] + OUTPUTS


def test_a_scheduler_that_cannot_be_reached(job):
    pytest.importorskip("distributed")
    impatient = {**ENVIRONMENT, "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "0.1s"}
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        result = finished(*job.command, "--scheduler", address, env=impatient)
    assert result == (1, f"hoforest: error: {address}: no Dask scheduler answers at this address\n")


def test_a_local_cluster_ends_with_ctrl_c_and_a_rerun_finishes(job):
    psutil = pytest.importorskip("psutil")
    pytest.importorskip("distributed")

    def is_gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    command = *job.command, "--workers", 2, "--threads", 1
    with stalled_shard(job) as go_midway, started(*command) as run:
        go_midway()
        family = psutil.Process(run.pid).children(recursive=True)
        run.send_signal(signal.SIGINT)
        assert run.wait(PATIENCE) == 130
        wait_until(lambda: all(map(is_gone, family)))
        assert len(family) >= 3 and run.stderr.read() in (b"hoforest: interrupted\n", b"")
    assert finished(*job.command)[0] == 0
    assert outputs(job) == job.expected
