"""Run a study's cells on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from mcv.model.errors import InputError

_CONNECT_S = 10


@contextmanager
def connect(address: str) -> Iterator[tuple[Executor, int]]:
    """The cluster as an executor, and how many cells to keep it busy with."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('scheduler: Dask is not installed; run pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot connect to {address} ({error})") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_S)
        except TimeoutError:
            raise InputError(f"scheduler: {address} has no workers") from None
        yield client.get_executor(pure=False), 2 * sum(client.nthreads().values())
