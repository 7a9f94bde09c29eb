"""What the benchmarks share."""

import multiprocessing
import time


def timed(job, repeats=1):
    """The least time of the job in seconds, and its result."""
    return race([job], repeats)[0]


def race(jobs, repeats):
    """The same for several jobs, which take turns so that a busy moment hits them all."""
    best = [(float("inf"), None)] * len(jobs)
    for _ in range(repeats):
        for i, job in enumerate(jobs):
            start = time.perf_counter()
            result = job()
            best[i] = min(best[i][0], time.perf_counter() - start), result
    return best


def in_fresh_process(function, *arguments):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def table(head, rows):
    print("| " + " | ".join(head) + " |\n|" + " --- |" * len(head))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
