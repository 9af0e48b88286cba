"""A fork leaves no library's lock held in the child."""

from pathlib import Path

import pytest
from support.processes import finished

MODELS = Path(__file__).parents[1] / "stored/v2"

# Two threads keep calling `work`, while the main one forks children that call it too.
FORKING = """
import os, signal, sys, threading

def keep_working():
    while not done.is_set():
        work()

expected, done = work(), threading.Event()
threads = [threading.Thread(target=keep_working) for _ in range(2)]
for thread in threads:
    thread.start()
try:
    for _ in range(int(sys.argv[1])):
        if (child := os.fork()) == 0:
            signal.alarm(30)
            os._exit(work() != expected)
        assert os.waitpid(child, 0)[1] == 0
finally:
    done.set()
"""
LOCKING = """
import threading, time
from hoforest.runtime.forks import delaying_forks

lock = threading.Lock()

def work():
    with delaying_forks(), lock:
        time.sleep(0.002)
"""
PARSING = """
import sys, hoforest

parser = hoforest.Parser(hoforest.Model.load(sys.argv[2]))

def work():
    return str(parser.parse("The rain fell on the plain ."))
"""


def test_a_fork_waits_for_the_threads_that_hold_a_lock():
    status, messages = finished(20, python=("-c", LOCKING + FORKING))
    assert status == 0, messages


@pytest.mark.encoder
@pytest.mark.parametrize("encoder", ["small", "pretrained"])
def test_a_child_parses_though_other_threads_were_parsing(encoder):
    for module in "onnxruntime", "tokenizers":
        pytest.importorskip(module, reason="needs the extra encoder")
    status, messages = finished(
        150, MODELS / f"{encoder}.hfm.zst", python=("-c", PARSING + FORKING)
    )
    assert status == 0, messages
