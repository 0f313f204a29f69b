"""`products.cross_spectra`, compiled for this processor. A test holds the two equal.

BLAS copies both factors and clears the result before it multiplies, which is a third of the time of products
as small as one bin's. This loop does neither. It is built with llvmlite in a tenth of a second, and stores
nothing.
"""

import ctypes
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from llvmlite import binding, ir

from noiselens.correlation.method.tiles import PANEL

# Sources, and vectors of four receivers, in one step: their sums fill 12 of the 16 registers.
ROWS, VECTORS = 2, PANEL // 4
RUN = 64  # windows whose spectra stay in the nearest cache
BYTES = ir.IntType(8).as_pointer()
COUNT, REAL, LANE = ir.IntType(64), ir.FloatType(), ir.IntType(32)
VECTOR, LANES = ir.VectorType(REAL, 8), ir.VectorType(LANE, 8)


@cache
def is_ready() -> bool:
    """Build it. It is laid out for AVX2: with wider vectors, or other registers, BLAS knows better."""
    try:
        features = binding.get_host_cpu_features()
        return bool(
            features.get("avx2") and features.get("fma") and not features.get("avx512f") and _compiled()
        )
    except (RuntimeError, OSError):  # a system that lets no process make code
        return False


def _takes(sources: np.ndarray, receivers: np.ndarray, out: np.ndarray) -> bool:
    (bins, windows, rows), columns = sources.shape, receivers.shape[2]
    return (
        receivers.shape[:2] == (bins, windows)
        and out.shape == (bins, rows, columns)
        and rows % ROWS == columns % PANEL == 0
        and all(
            own.size and own.dtype == "c8" and own.flags.c_contiguous for own in (sources, receivers, out)
        )
    )


def multiply(sources: np.ndarray, receivers: np.ndarray, out: np.ndarray) -> bool:
    """From (bin, window, station) twice, to `out` (bin, source, receiver). False if it cannot take them."""
    if fits := _takes(sources, receivers, out):
        _compiled()[0](*(own.ctypes.data for own in (sources, receivers, out)), *sources.shape, out.shape[2])
    return fits


@cache
def _compiled() -> tuple[Callable[..., None], Any]:
    """The function, which runs outside Python's lock, and the engine that holds its code."""
    binding.check_jit_execution()
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    features = binding.get_host_cpu_features().flatten()
    machine = target.create_target_machine(binding.get_host_cpu_name(), features, opt=3, jit=True)
    module = binding.parse_assembly(str(_module()))
    module.triple = machine.triple
    engine = binding.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    signature = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3, *[ctypes.c_int64] * 4)
    return signature(engine.get_function_address("multiply")), engine


@contextmanager
def _loop(
    code: ir.IRBuilder, stop: Any, step: int = 1, start: Sequence[Any] = ()
) -> Iterator[tuple[Any, list[Any]]]:
    """Runs at least once. Gives the index, and a list of values that the body updates for the next turn."""
    before, body = code.block, code.append_basic_block()
    code.branch(body)
    code.position_at_end(body)
    first = [COUNT(0), *start]
    index, *carried = nodes = [code.phi(value.type) for value in first]
    yield index, carried
    following = code.add(index, COUNT(step))
    for node, value, later in zip(nodes, first, [following, *carried]):
        node.add_incoming(value, before)
        node.add_incoming(later, code.block)
    code.cbranch(code.icmp_signed("<", following, stop), body, after := code.append_basic_block())
    code.position_at_end(after)


def _module() -> ir.Module:
    module = ir.Module()
    signature = ir.FunctionType(ir.VoidType(), [REAL.as_pointer()] * 3 + [COUNT] * 4)
    function = ir.Function(module, signature, "multiply")
    fused = ir.Function(module, ir.FunctionType(VECTOR, [VECTOR] * 3), "llvm.fma.v8f32")
    fetch = ir.Function(module, ir.FunctionType(ir.VoidType(), [BYTES, LANE, LANE, LANE]), "llvm.prefetch.p0")
    sources, receivers, out, bins, windows, rows, columns = function.args
    code = ir.IRBuilder(function.append_basic_block())

    def place(array: Any, line: Any, width: Any, item: Any) -> Any:
        """Of the complex value [line, item]."""
        return code.gep(array, [code.mul(code.add(code.mul(line, width), item), COUNT(2))])

    def vector(start: Any, number: int) -> Any:
        return code.bitcast(code.gep(start, [COUNT(8 * number)]), VECTOR.as_pointer())

    def add_run(bin_: Any, first: Any, count: Any) -> None:
        """Add a run of windows, and meanwhile fetch the next run, which follows it in memory."""
        start = code.add(code.mul(bin_, windows), first)
        steps = code.mul(code.udiv(rows, COUNT(ROWS)), code.udiv(columns, COUNT(PANEL)))
        arrays = ((sources, rows), (receivers, columns))
        strides = [
            code.udiv(code.add(code.mul(width, COUNT(8)), code.sub(steps, COUNT(1))), steps)
            for _, width in arrays
        ]
        ahead = [
            code.bitcast(place(own, code.add(start, count), width, COUNT(0)), BYTES) for own, width in arrays
        ]
        with _loop(code, rows, ROWS, ahead) as (row, by_row):
            with _loop(code, columns, PANEL, by_row) as (column, by_column):
                targets = [
                    vector(
                        place(out, code.add(code.mul(bin_, rows), code.add(row, COUNT(r))), columns, column),
                        n,
                    )
                    for r, n in np.ndindex(ROWS, VECTORS)
                ]
                for target in targets[::2]:  # those of a few steps later
                    later = code.gep(code.bitcast(target, BYTES), [code.mul(columns, COUNT(16 * ROWS))])
                    code.call(fetch, [later, LANE(0), LANE(3), LANE(1)])
                is_first = code.icmp_signed("==", first, COUNT(0))
                with _loop(code, count, 1, [*[VECTOR(None)] * 2 * ROWS * VECTORS, *by_column]) as (
                    window,
                    held,
                ):
                    line = code.add(start, window)
                    step(place(sources, line, rows, row), place(receivers, line, columns, column), held)
                    for n, stride in enumerate(strides, -2):
                        code.call(fetch, [held[n], LANE(0), LANE(2), LANE(1)])
                        held[n] = code.gep(held[n], [stride])
                by_column[:] = held[-2:]
                store(held, targets, is_first)
            by_row[:] = by_column

    def step(source: Any, receiver: Any, sums: list[Any]) -> None:
        """The receivers times each source's real part, and times its imaginary part."""
        loaded = [code.load(vector(receiver, n), align=4) for n in range(VECTORS)]
        for part in range(2 * ROWS):
            value = code.insert_element(VECTOR(None), code.load(code.gep(source, [COUNT(part)])), LANE(0))
            value = code.shuffle_vector(value, value, LANES([0] * 8))
            for n, own in enumerate(loaded, part * VECTORS):
                sums[n] = code.call(fused, [value, own, sums[n]])

    def store(sums: list[Any], targets: list[Any], is_first: Any) -> None:
        """conj(a) b = Re(a) b - i Im(a) b"""
        results = []
        for r, n in np.ndindex(ROWS, VECTORS):
            real, imaginary = sums[2 * r * VECTORS + n], sums[(2 * r + 1) * VECTORS + n]
            swapped = code.shuffle_vector(imaginary, imaginary, LANES([1, 0, 3, 2, 5, 4, 7, 6]))
            results.append(code.call(fused, [swapped, VECTOR([1.0, -1.0] * 4), real]))
        with code.if_else(is_first) as branches:
            for branch, adds in zip(branches, (False, True)):
                with branch:
                    for result, target in zip(results, targets):
                        code.store(
                            code.fadd(result, code.load(target, align=4)) if adds else result, target, 4
                        )

    with _loop(code, bins) as (bin_, _), _loop(code, windows, RUN) as (first, _):
        left = code.sub(windows, first)
        add_run(bin_, first, code.select(code.icmp_signed("<", left, COUNT(RUN)), left, COUNT(RUN)))
    code.ret_void()
    return module
