"""One run of a job in a worker."""

import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from levysym.algebra.digits import long_integers
from levysym.workers.limits import Limits
from levysym.workers.messages import Finished, Job, Message, Nesting, Outcome, Report
from levysym.workers.pickling import AddressInParent, for_parent
from levysym.workers.traces import recording


def serve(
    job: Job,
    expired: frozenset[Nesting],
    tell: Callable[[Message], None],
    address_in_parent: AddressInParent,
    is_forked: bool,
) -> None:
    with _whole_stack(), long_integers():
        with recording(with_imports=is_forked) as traces:
            try:
                outcome, frames = Outcome(Limits(tell, expired).run(job)), ""
            except BaseException as error:  # it is the parent that raises it, SystemExit too
                outcome, frames = Outcome(error=error), traceback.format_exc()
        try:
            report = for_parent(Report(outcome, frames, traces), address_in_parent)
        except Exception:  # an object's own way of pickling may raise anything
            report = None
    tell(Finished(report))


@contextmanager
def _whole_stack() -> Iterator[None]:
    """A forked worker starts as deep as its parent was. How deep a formula may be must not depend on that."""
    limit = sys.getrecursionlimit()
    depth = sum(1 for _ in traceback.walk_stack(inspect.currentframe()))
    sys.setrecursionlimit(limit + depth)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)
