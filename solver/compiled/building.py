"""Filling the cache on all cores: first every kernel is lowered, then every entry is linked."""

import gc
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, as_completed, wait
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any

from e2e_solve.solver.compiled.functions import Entry
from e2e_solve.solver.compiled.lowering import bitcode, callees, kernel_named, reach, symbol_of
from e2e_solve.solver.compiled.switches import PLAIN, Variant
from e2e_solve.solver.cores import usable_cores

MAX_COMPILERS = 8  # more would wait for the largest entry
LOWERING_SHARE = 0.6  # of the time
EXPECTED_KERNELS = 12  # for each entry, until their number is known

Task = tuple[str, Variant]  # a kernel's symbol
Submit = Callable[[str, Task], Future[list[str]]]


def load_entries(
    entries: Iterable[Entry[..., Any]], announce: Callable[[str], None], variant: Variant = PLAIN
) -> None:
    """Load `entries` now. If any must be compiled, say so, and tell `announce.advance` how far."""
    missing = [each for each in dict.fromkeys(entries) if not each.load(variant, compiling=False)]
    if not missing:
        return
    announce("Compiling the search for this kind of instance, once per machine.")
    advance = getattr(announce, "advance", lambda share: None)
    advance(0.0)
    with missing[0].cached(variant).folder_lock():
        missing = [each for each in missing if not each.load(variant, compiling=False)]
        tasks = [(symbol_of(each.function), each.variant_for(variant)) for each in missing]
        # Whatever a compiler fails at is done again below, where the error can be seen.
        with suppress(OSError, ValueError), _compilers() as submit:
            _lower_all(tasks, submit, advance)
            _link_all(tasks, submit, advance)
        for each in missing:
            each.load(variant)
    advance(1.0)


def _lower_all(entries: Sequence[Task], submit: Submit, advance: Callable[[float], None]) -> None:
    known, share = set(entries), 0.0
    running = {submit("lower", task): task for task in entries}
    while running:
        for done in wait(running, return_when=FIRST_COMPLETED).done:
            _, variant = running.pop(done)
            found = {(symbol, variant) for symbol in done.result()} - known
            running |= {submit("lower", task): task for task in found}
            known |= found
        expected = max(len(known), EXPECTED_KERNELS * len(entries))
        share = max(share, (len(known) - len(running)) / expected)
        advance(LOWERING_SHARE * share)


def _link_all(entries: Sequence[Task], submit: Submit, advance: Callable[[float], None]) -> None:
    sizes = {task: _size(*task) for task in entries}
    largest_first = sorted(entries, key=sizes.__getitem__, reverse=True)
    running, linked = {submit("link", task): task for task in largest_first}, 0
    for done in as_completed(running):
        linked += sizes[running[done]]
        advance(LOWERING_SHARE + (1 - LOWERING_SHARE) * linked / sum(sizes.values()))


def _size(symbol: str, variant: Variant) -> int:
    return sum(len(bitcode(kernel, variant)) for kernel in reach(kernel_named(symbol), variant))


@contextmanager
def _compilers() -> Iterator[Submit]:
    """Fresh processes: a fork is unsafe beside threads, and a spawn reruns the user's script."""
    count = min(MAX_COMPILERS, usable_cores())
    started: list[subprocess.Popen[bytes]] = []
    idle: SimpleQueue[Any] = SimpleQueue()
    threads = ThreadPoolExecutor(count)

    def ask(action: str, task: Task) -> list[str]:
        compiler = idle.get()
        try:
            compiler.stdin.write(json.dumps([action, task[0], sorted(task[1])]).encode() + b"\n")
            return json.loads(compiler.stdout.readline())
        finally:
            idle.put(compiler)

    try:
        for _ in range(count):
            started.append(_start_compiler())
            idle.put(started[-1])
        yield lambda action, task: threads.submit(ask, action, task)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for compiler in started:
            compiler.kill()
        threads.shutdown()
        for compiler in started:
            compiler.communicate()


def _start_compiler() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__} as building; building.serve()"],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )


def serve() -> None:
    """A compiler's life. It leaves its work in the cache, and answers with the kernel's callees."""
    gc.disable()  # Numba makes millions of objects, and keeps most
    for line in sys.stdin:
        action, symbol, switches = json.loads(line)
        kernel, variant = kernel_named(symbol), frozenset(switches)
        if action == "link":
            Entry(kernel).load(variant)
        print(json.dumps([symbol_of(callee) for callee in callees(kernel, variant)]), flush=True)
