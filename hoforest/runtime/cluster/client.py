"""Dask Distributed as an executor: a scheduler that the user runs, or one of our own."""

import atexit
import gc
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from typing import Any, Generic, ParamSpec, TypeVar

from hoforest.errors import InputError, UsageError
from hoforest.runtime.extras import import_extra
from hoforest.runtime.progress import notice

Value = TypeVar("Value")
Arguments = ParamSpec("Arguments")

_MAX_WORKERS = 1024
_LOGGERS = "distributed", "distributed.client", "tornado", "asyncio"  # they repeat what we report
_RERUN = "the same command goes on from what is finished"


class Shared(Generic[Value]):
    """Stands in a task for a value that each worker already has."""

    def __init__(self, name: str) -> None:
        self.name = name

    def get(self) -> Value:
        value: Value = _dask().get_worker().plugins[self.name].value
        return value


class Cluster(Executor):
    """A task whose worker dies is run again on another, so tasks must be safe to repeat."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._executor: Executor = client.get_executor(pure=False)
        self._shared: list[str] = []

    def submit(
        self, fn: Callable[Arguments, Value], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Value]:
        return self._executor.submit(fn, *args, **kwargs)

    def share(self, value: Value) -> Shared[Value]:
        """Send `value` once to each worker, including those that join or restart later.

        Scattered data would be lost with its workers, and dropped and sent again between tasks.
        """

        class Holder(_dask().WorkerPlugin):  # type: ignore[misc]
            def __init__(self, value: Value) -> None:
                self.value = value

        self._shared.append(name := f"hoforest-{os.urandom(8).hex()}")
        self._client.register_plugin(Holder(value), name=name)
        return Shared(name)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Leave the scheduler, which then drops the tasks that have not started."""
        with suppress(Exception):  # it may be gone, and that is not the error to report
            while self._shared and self._client.status == "running":
                self._client.unregister_worker_plugin(self._shared.pop())
        with suppress(Exception):
            self._client.close(timeout=2)


@contextmanager
def open_cluster(scheduler: str | None, workers: int | None) -> Iterator[Cluster]:
    """Connect to `scheduler`, or else start a cluster of `workers` processes on this machine."""
    if find_spec("distributed") is None:
        _dask()  # says how to install it
    with ExitStack() as stack:
        process = None if workers is None else stack.enter_context(_local_cluster(workers))
        dask = _dask()  # while the other process imports it too
        atexit.register(gc.freeze)  # collecting Dask's modules would hold up the exit
        for name in _LOGGERS:
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        if process and process.stdout and not (scheduler := process.stdout.readline().strip()):
            raise InputError("the local cluster did not start")
        client = _connect(scheduler or "")
        cluster = Cluster(client)
        stack.callback(cluster.shutdown)
        if not process and not client.nthreads():
            notice(f"waiting for workers to join {scheduler}")
        try:
            yield cluster
        except dask.KilledWorker:
            cause = f"a task's workers keep dying, perhaps for lack of memory; {_RERUN}"
            raise InputError(cause, scheduler) from None
        except (CancelledError, dask.comm.CommClosedError):
            raise InputError(f"the scheduler is gone; {_RERUN}", scheduler) from None
        except ImportError as error:
            raise InputError(f"a worker lacks this hoforest: {error}", scheduler) from None


def _dask() -> Any:
    return import_extra("distributed", "cluster")


def _connect(address: str) -> Any:
    if not address:  # Dask would start a cluster of its own
        raise UsageError("--scheduler takes an address such as tls://HOST:PORT or tcp://HOST:PORT")

    class Client(_dask().Client):  # type: ignore[misc]
        def __del__(self) -> None:
            """Dask's would hang at exit, and print a traceback, if it never connected."""

    is_tls = address.startswith("tls://")
    if is_tls:
        _check_certificates()
    try:
        return Client(address, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise UsageError(f"cannot use the scheduler address {address!r}: {error}") from None
    except OSError:
        cause = "no Dask scheduler answers at this address" + " and takes this key" * is_tls
        raise InputError(cause, address) from None


def _check_certificates() -> None:
    """Dask would speak of a missing `ssl_context`, or take a bad file for a silent scheduler."""
    security = _dask().Security()
    files = security.tls_ca_file, security.tls_client_cert, security.tls_client_key
    if not all(files[:2]):  # the key may be in the certificate's file
        prefix = "DASK_DISTRIBUTED__COMM__TLS__"
        raise UsageError(
            f"a tls:// address needs certificates; set {prefix}CA_FILE, {prefix}CLIENT__CERT "
            f"and {prefix}CLIENT__KEY, or the same in Dask's configuration"
        )
    try:
        security.get_connection_args("client")
    except OSError as error:
        paths = ", ".join(dict.fromkeys(file for file in files if file and "\n" not in file))
        raise InputError(f"cannot load the certificates: {error.strerror}", paths) from None


@contextmanager
def _local_cluster(workers: int) -> Iterator["subprocess.Popen[str]"]:
    """In a session of its own, where Ctrl-C does not reach. It ends when its input does."""
    if workers > _MAX_WORKERS:
        raise UsageError(f"the number of workers goes from 1 to {_MAX_WORKERS}, not {workers}")
    with subprocess.Popen(
        [sys.executable, "-P", "-Wignore", "-m", "hoforest.runtime.cluster.local", str(workers)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        text=True,
        start_new_session=True,
    ) as process:
        yield process
