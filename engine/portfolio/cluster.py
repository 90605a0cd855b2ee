"""Tasks run on a dask.distributed cluster, with results in a fixed order."""

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

import engine
from engine.errors import Fault, InputError

CONNECT_SECONDS = 5
WORKER_SECONDS = 30

# Calls `task(shared, item)` for each item, and gives the results in the items' order.
Mapper = Callable[[Callable[[Any, Any], Any], Any, Iterable[Any]], Iterator[Any]]


@contextmanager
def cluster_mapper(address: str) -> Iterator[Mapper]:
    try:
        import distributed
    except ImportError:
        cause = 'a cluster needs dask.distributed; install it with  pip install "unitlink[cluster]"'
        raise InputError(cause) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cause = (
            f"no Dask scheduler answers here ({error}). Check that it is running, and give its "
            "address as tcp://HOST:8786"
        )
        raise _refusal(address, cause) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            cause = f"the cluster has no worker; start one with  dask worker {address}"
            raise _refusal(address, cause) from None
        try:
            _check_versions(client, address)
            yield partial(_ordered_map, client)
        except distributed.KilledWorker:
            cause = "one task stopped several workers in turn; they may be short of memory"
            raise _refusal(address, cause) from None
        except (CancelledError, distributed.comm.CommClosedError):
            raise _refusal(address, "the connection to the cluster was lost midway") from None


def _check_versions(client: Any, address: str) -> None:
    # Nested, so that it is sent as code and runs where unitlink is missing too.
    def installed() -> str:
        import importlib

        try:
            return f"unitlink {importlib.import_module('engine').__version__}"
        except (ImportError, AttributeError):
            return "no unitlink"

    ours = f"unitlink {engine.__version__}"
    found = {f"worker {name}": version for name, version in client.run(installed).items()}
    if others := [f"{name} has {version}" for name, version in found.items() if version != ours]:
        cause = f"this is {ours}, but {', '.join(others)}. Install the same version everywhere"
        raise _refusal(address, cause)


def _ordered_map(
    client: Any, task: Callable[[Any, Any], Any], shared: Any, items: Iterable[Any]
) -> Iterator[Any]:
    from cloudpickle import dumps

    # As bytes, which Dask neither searches nor rebuilds. As a task's result rather than scattered
    # data, so that the scheduler can make it again when the worker that holds it is lost.
    common = client.submit(bytes, dumps((task, shared)), pure=False)
    ahead = 4 * max(sum(client.nthreads().values()), 1)
    running: deque[Any] = deque()
    for item in items:
        running.append(client.submit(_run, engine.__version__, common, dumps(item), pure=False))
        if len(running) > ahead:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()


def _run(version: str, common: bytes, item: bytes) -> Any:
    if version != engine.__version__:
        raise InputError(
            f"a worker with unitlink {engine.__version__} joined this run of unitlink {version}. "
            "Install the same version everywhere"
        )
    task, shared = pickle.loads(common)
    return task(shared, pickle.loads(item))


def _refusal(address: str, cause: str) -> InputError:
    return InputError(Fault(cause, where=f"scheduler {address}"))
