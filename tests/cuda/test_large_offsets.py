import mmap

import numpy as np
import pytest

from gpu_brkga.devices.cuda.build import BATCH, OPTIONS, dispatch_shape, source_of
from gpu_brkga.devices.pacing import Batch
from gpu_brkga.devices.signature import signature_of
from gpu_brkga.search.sorting import KeySorter
from tests.search.operations import opened

GENES, ROW = 100, 2**25


def vast(dtype):
    """A matrix of over 2^31 items, of which only the pages that are touched exist."""
    flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | getattr(mmap, "MAP_NORESERVE", 0x4000)
    return np.frombuffer(mmap.mmap(-1, (ROW + 1) * (GENES + 2) * 4, flags=flags), dtype)


@pytest.mark.emulated
def test_a_row_past_two_to_the_31_items_is_found(emulator, monkeypatch):
    monkeypatch.setattr(emulator, "check_pointers", lambda *_: None)
    import cupy

    keys, orders = vast(np.float32), vast(np.int32)
    sorter = KeySorter(opened("cuda"), GENES, 1)

    def launch(kernel, **arguments):
        packed = signature_of(kernel).pack(
            {"keys": keys, "orders": orders, "genes": GENES, **arguments},
            lambda array: array.ctypes.data,
        )
        blocks, threads, shared = dispatch_shape(sorter.dispatch(kernel, 1), 1)
        function = cupy.RawModule(code=source_of(kernel, ""), options=OPTIONS).get_function(kernel)
        function(
            (blocks,), (threads,), (packed, np.array([Batch(ROW, 1)], BATCH)), shared_mem=shared
        )

    row = keys[ROW * GENES :][:GENES]
    row[:] = np.linspace(0.9, 0.1, GENES)
    launch("sort_keys", framed=1, sorting=sorter.struct)
    assert orders[-GENES - 2 :].tolist() == [0, *range(GENES, 0, -1), 0]
    launch("write_keys")
    assert row[-1] == 0 and row[0] > 0.98
