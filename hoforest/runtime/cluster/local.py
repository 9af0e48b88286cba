"""The process behind `--workers N`: a scheduler on loopback, and its workers.

It prints the scheduler's address, and ends with all that it started once standard input closes.
So nothing outlives the command, however that ends.
"""

import logging
import multiprocessing
import os
import shutil
import sys
import tempfile
import threading
from contextlib import suppress

from hoforest.runtime.extras import import_extra
from hoforest.runtime.progress import notice

_LOOPBACK = "127.0.0.1"


def serve(workers: int) -> None:
    address_pipe = os.dup(1)
    os.dup2(2, 1)
    scratch = tempfile.mkdtemp(prefix="hoforest-")
    threading.Thread(target=_end_with_input, args=(scratch,)).start()
    try:
        distributed = import_extra("distributed", "cluster")
        import_extra("dask", "cluster").config.set(
            {
                "temporary-directory": scratch,
                "distributed.worker.profile.enabled": False,
                "distributed.scheduler.http.routes": [],
                "logging": {"distributed": "critical"},
            }
        )
        cluster = distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=_LOOPBACK,
            dashboard_address=None,
            worker_dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        )
        os.write(address_pipe, f"{cluster.scheduler_address}\n".encode())
    except Exception as error:
        notice(f"error: {error}")
    os.close(address_pipe)
    threading.Event().wait()


def _end_with_input(scratch: str) -> None:
    """Workers would finish their tasks first if asked, and parsers' programs would outlive them."""
    try:
        os.read(0, 1)
        for child in multiprocessing.active_children():
            psutil = import_extra("psutil", "cluster")
            with suppress(psutil.Error):
                worker = psutil.Process(child.pid)
                worker.suspend()
                for process in worker, *worker.children(recursive=True):
                    with suppress(psutil.Error):
                        process.kill()
        shutil.rmtree(scratch, ignore_errors=True)
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve(int(sys.argv[1]))
