"""Machine code for a function of lanes, and its run on all cores."""

import ctypes
import functools
import os
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

import loky
import numpy as np
from numpy.typing import NDArray

from levysym.codegen.errors import NoCodeError
from levysym.codegen.fused.lanes import DECLARATIONS, DOUBLES, WIDTH, Lanes, Level, Real, Record, written

Array = NDArray[np.float64]
SHARE = 2**16  # the evaluations that a thread takes at a time
MOST_THREADS = 8  # with more, memory is the limit
_COMPILING = threading.Lock()
_Entry = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)

# The last vector is moved back to end at the last point. A sum starts at −0, which changes no first term.
_MODULE = """
define void @loop(ptr %arrays, i64 %start, i64 %end, i64 %rows) #0 {{
call:
  %last = sub i64 %end, {width}
  {call}
  br label %point
point:
  %next = phi i64 [%start, %call], [%after, %store]
  %fits = icmp slt i64 %next, %last
  %i = select i1 %fits, i64 %next, i64 %last
  {point}
  br label %row
row:
  %k = phi i64 [0, %point], [%k.next, %row]
  {row}
  %k.next = add i64 %k, 1
  %has.rows = icmp slt i64 %k.next, %rows
  br i1 %has.rows, label %row, label %store
store:
  {store}
  %after = add i64 %i, {width}
  br i1 %fits, label %point, label %done
done:
  ret void
}}
attributes #0 = {{ nounwind "min-legal-vector-width"="512" }}
"""


class Loop:
    """For each point, the sums of a function's results over the rows of a table.

    The function takes one argument for each of `levels`: a number, a value for each point, or one for each row.
    Raises `NoCodeError` if there is no compiler, or the function does what lanes cannot.
    """

    def __init__(self, function: Callable[..., Sequence[Real]], levels: Sequence[Level]) -> None:
        if not has_compiler():
            raise NoCodeError
        record = Record()
        results = function(*(_argument(record, position, level) for position, level in enumerate(levels)))
        if not any(isinstance(result, Lanes) for result in results):
            raise NoCodeError
        self.length, self._levels, self._results = len(record), levels, len(results)
        self._text = _module(record, results, len(levels))

    @functools.cached_property
    def _entry(self) -> Callable[..., None]:
        import llvmlite.binding as llvm

        with _COMPILING:
            machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
                cpu=llvm.get_host_cpu_name(), features=_features(), opt=2, jit=True
            )
            engine = llvm.create_mcjit_compiler(llvm.parse_assembly(self._text), machine)
            engine.finalize_object()
            entry = _Entry(engine.get_function_address("loop"))
        entry.engine = engine  # type: ignore[attr-defined]  # it owns the code
        return entry

    def __call__(self, arguments: Sequence[Array], outs: Sequence[Array], rows: int = 1) -> None:
        """Fill an array for each result. They have the same size, which is at least the width of a vector."""
        size, entry = outs[0].size, self._entry
        arrays = [*(np.ascontiguousarray(argument, np.float64) for argument in arguments), *outs]
        # Machine code checks no bounds.
        sizes = [(1, size, rows)[level] for level in self._levels] + [size] * self._results
        is_plain = all(out.dtype == np.float64 and out.flags.c_contiguous for out in outs)
        if size < WIDTH or not is_plain or [array.size for array in arrays] != sizes:
            raise ValueError("The arrays do not fit the loop.")
        addresses = (ctypes.c_void_p * len(arrays))(*(array.ctypes.data for array in arrays))
        count = max(1, min(size * rows // SHARE, size // WIDTH))
        shares = [(size * n // count, size * (n + 1) // count) for n in range(count)]

        def work(_alive: Sequence[Array] = arrays) -> None:
            with suppress(IndexError):
                while True:
                    entry(addresses, *shares.pop(), rows)

        _in_threads(work, min(count, _cores()))


def _in_threads(work: Callable[[], None], count: int) -> None:
    """The threads last for one call, so that a fork loses none. If none can be started, this one does it all."""
    started = []
    with suppress(RuntimeError):
        for _ in range(count - 1):
            (thread := threading.Thread(target=work)).start()
            started.append(thread)
    work()
    for thread in started:
        thread.join()


def _cores() -> int:
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return min(_usable_cores(), int(limit) if limit.isdecimal() else MOST_THREADS)


_usable_cores = functools.cache(loky.cpu_count)


@functools.cache
def has_compiler() -> bool:
    try:
        import llvmlite.binding as llvm

        with _COMPILING:
            llvm.initialize_native_target()
            llvm.initialize_native_asmprinter()
            llvm.check_jit_execution()
    except (ImportError, OSError, RuntimeError):
        return False
    return llvm.llvm_version_info >= (20,)


def _features() -> str:
    import llvmlite.binding as llvm

    try:
        return llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # some systems do not tell, and the processor's name must do
        return ""


def _address(record: Record, position: int) -> str:
    slot = record.named(f"getelementptr ptr, ptr %arrays, i64 {position}", Level.CALL)
    return record.named(f"load ptr, ptr {slot}", Level.CALL)


def _argument(record: Record, position: int, level: Level) -> Lanes:
    index = ("0", "%i", "%k")[level]
    place = record.named(f"getelementptr double, ptr {_address(record, position)}, i64 {index}", level)
    if level == Level.POINT:
        return Lanes(record, record.named(f"load {DOUBLES}, ptr {place}, align 1", level), level)
    number = record.named(f"load double, ptr {place}, align 1", level)
    first = record.named(f"insertelement {DOUBLES} poison, double {number}, i64 0", level)
    spread = f"shufflevector {DOUBLES} {first}, {DOUBLES} poison, <{WIDTH} x i32> zeroinitializer"
    return Lanes(record, record.named(spread, level), level)


def _module(record: Record, results: Sequence[Real], first_out: int) -> str:
    starts, steps, stores = [], [], []
    for n, result in enumerate(results):
        starts.append(f"%sum{n} = phi {DOUBLES} [{written(-0.0)}, %point], [%total{n}, %row]")
        steps.append(f"%total{n} = fadd {DOUBLES} %sum{n}, {written(result)}")
        stores.append(f"%out{n} = getelementptr double, ptr {_address(record, first_out + n)}, i64 %i")
        stores.append(f"store {DOUBLES} %total{n}, ptr %out{n}, align 1")
    blocks = {
        "call": record.lines[Level.CALL],
        "point": record.lines[Level.POINT],
        "row": [*starts, *record.lines[Level.ROW], *steps],
        "store": stores,
    }
    body = _MODULE.format(width=WIDTH, **{name: "\n  ".join(lines) for name, lines in blocks.items()})
    return "\n".join([*DECLARATIONS, body])
