"""Apply one function to many items: in this process, on every core, or on a Dask cluster."""

from __future__ import annotations

import pickle
import time
import warnings
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, as_completed
from contextlib import ExitStack, closing, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, TypeAlias, TypeVar, cast

from hyperstore.errors import InvalidInput, WorkerError
from hyperstore.runtime import Deadline, check_count, optional, progress, reporting

if TYPE_CHECKING:
    from distributed import Client, Future

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")
Scheduler: TypeAlias = "str | Client | None"  # a Dask scheduler's address, or a client of one

_TRIAL = 0.5  # seconds of work in this process that show what the rest would cost
_WORTH_A_POOL = 4.0  # seconds
_CHUNKS_PER_WORKER = 16
_TRIES = 3
_QUIET = 2.0  # seconds with no answer, after which the scheduler is asked for its workers
PATIENCE = 60.0  # seconds that a cluster may have no worker
CONNECT_TIMEOUT = 10.0

_shared: object = None  # in a pool's worker, what its batch shares


def check_workers(workers: int | None, scheduler: Scheduler) -> None:
    """Refuse a number of processes that is none, or that comes with a cluster."""
    check_count("workers", workers, 1)
    if workers is not None and scheduler is not None:
        raise InvalidInput("Give workers or a scheduler, not both: a cluster has its own workers.")


def run(
    work: Callable[[Shared, Item], Result],
    shared: Shared,
    items: Sequence[Item],
    workers: int | None = None,
    scheduler: Scheduler = None,
    timeout: float | None = None,
) -> list[Result]:
    """``[work(shared, item) for item in items]``. Each worker receives ``shared`` once.

    With neither option, all cores join in once the batch proves long enough to pay for them.
    ``timeout`` is for the whole batch, and is looked at as answers arrive.
    """
    check_workers(workers, scheduler)
    results: list[Result] = []
    deadline = Deadline(timeout)
    with progress("Answering", len(items)) as advance:
        if scheduler is None and workers in (None, 1):
            start = time.monotonic()
            for item in items:
                deadline.check()
                results += _chunk(work, shared, [item])
                advance(1)
                spent = time.monotonic() - start
                ahead = spent * (len(items) / len(results) - 1)
                if workers is None and spent > _TRIAL and ahead > _WORTH_A_POOL:
                    from loky import cpu_count

                    if (workers := cpu_count()) > 1:
                        break
        if rest := items[len(results) :]:
            if scheduler is None:
                answers = _on_pool(work, shared, rest, workers or 1)
            else:
                answers = _on_cluster(work, shared, rest, scheduler)
            done = {}
            with closing(answers):
                for first, found in answers:
                    deadline.check()
                    done[first] = found
                    advance(len(found))
            results += (result for first in sorted(done) for result in done[first])
    return results


def run_in_parts(
    work: Callable[[Shared, Sequence[Item]], Sequence[Result]],
    shared: Shared,
    items: Sequence[Item],
    workers: int | None = None,
    scheduler: Scheduler = None,
) -> list[Result]:
    """``work(shared, items)``, for work whose items help each other. It is split only on demand."""
    check_count("workers", workers, 1)
    if scheduler is None and workers in (None, 1):
        return list(work(shared, items))
    size = -(-len(items) // (workers or _CHUNKS_PER_WORKER)) or 1
    parts = [items[first : first + size] for first in range(0, len(items), size)]
    return [result for part in run(work, shared, parts, workers, scheduler) for result in part]


def _chunks(items: Sequence[Item], workers: int) -> dict[int, Sequence[Item]]:
    size = max(1, len(items) // (workers * _CHUNKS_PER_WORKER))
    return {first: items[first : first + size] for first in range(0, len(items), size)}


def _chunk(
    work: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
) -> list[Result]:
    with reporting(None):
        return [work(shared, item) for item in items]


def _receive(packed: bytes) -> None:
    global _shared
    _shared = pickle.loads(packed)


def _pool_chunk(work: Callable[[Shared, Item], Result], items: Sequence[Item]) -> list[Result]:
    return _chunk(work, cast("Shared", _shared), items)


def _on_pool(
    work: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item], workers: int
) -> Generator[tuple[int, list[Result]], None, None]:
    # loky neither forks nor imports the user's script again, so scripts need no __main__ guard.
    from loky import ProcessPoolExecutor

    left, packed = _chunks(items, workers), pickle.dumps(shared)
    for _ in range(_TRIES):
        pool = ProcessPoolExecutor(workers, initializer=_receive, initargs=(packed,))
        try:
            with suppress(BrokenExecutor):
                futures = {pool.submit(_pool_chunk, work, c): first for first, c in left.items()}
                for future in as_completed(futures):
                    yield futures[future], future.result()
                    del left[futures[future]]
                return
        finally:
            pool.shutdown(kill_workers=bool(left))
    raise WorkerError(
        f"A worker process died {_TRIES} times, most likely for lack of memory. Use fewer: "
        "workers=1 (--workers 1)."
    )


def _on_cluster(
    work: Callable[[Shared, Item], Result],
    shared: Shared,
    items: Sequence[Item],
    scheduler: Scheduler,
) -> Generator[tuple[int, list[Result]], None, None]:
    distributed = optional("distributed", "dask")
    lost = distributed.KilledWorker, CancelledError, OSError
    try:
        with ExitStack() as stack:
            if not isinstance(scheduler, distributed.Client):
                scheduler = stack.enter_context(_connect(scheduler))
            client = cast("Client", scheduler)
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                # A task, not scattered data: the scheduler can repeat it when its worker dies.
                held = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
            futures = {
                client.submit(partial(_packed_chunk, work, chunk), held, pure=False): first
                for first, chunk in _chunks(items, max(1, sum(client.nthreads().values()))).items()
            }
            stack.callback(client.cancel, [held, *futures])
            for future in _as_done(client, futures):
                yield futures[future], pickle.loads(future.result())
    except lost as error:
        raise WorkerError(
            f"The Dask cluster could not finish the batch: {error} Check that the scheduler is "
            "up and that its workers have this hyperstore and enough memory, then run it again."
        ) from error


def _as_done(client: Client, futures: Collection[Future]) -> Iterator[Future]:
    """As Dask's ``as_completed``, which would wait for ever on a cluster with no worker."""
    done: SimpleQueue[Future] = SimpleQueue()
    for future in futures:
        future.add_done_callback(done.put)
    left, last_worker = len(futures), time.monotonic()
    while left:
        try:
            yield done.get(timeout=min(_QUIET, PATIENCE))
            left, last_worker = left - 1, time.monotonic()
        except Empty:
            if client.nthreads():
                last_worker = time.monotonic()
            elif time.monotonic() - last_worker > PATIENCE:
                raise WorkerError(
                    f"The Dask cluster has had no worker for {PATIENCE:g} s. Start some with "
                    "`dask worker ADDRESS`, where hyperstore is installed."
                ) from None


def _packed_chunk(
    work: Callable[[Shared, Item], Result], items: Sequence[Item], shared: Shared
) -> bytes:
    """Packed, because Dask would look inside the results and turn some tuples into lists."""
    return pickle.dumps(_chunk(work, shared, items))


def _connect(address: object) -> Client:
    from distributed import Client

    try:
        return Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (TypeError, ValueError) as error:
        raise InvalidInput(
            f"{address!r} is not a Dask scheduler's address ({error}). Write tcp://HOST:PORT."
        ) from error
