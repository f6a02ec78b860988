import numpy as np
import pytest

from gpu_brkga.devices import signature
from gpu_brkga.devices.signature import signature_of

SOUND = {
    "keys": np.zeros((2, 4), np.float32),
    "orders": np.zeros((2, 4), np.int32),
    "genes": 4,
}


def pack(**changes):
    return signature_of("write_keys").pack({**SOUND, **changes}, lambda array: array.ctypes.data)


def test_arguments_are_packed_in_the_order_of_the_struct():
    assert pack().item() == (SOUND["orders"].ctypes.data, SOUND["keys"].ctypes.data, 4)


@pytest.mark.parametrize(
    "changes",
    [
        {"keys": np.zeros((2, 4))},
        {"keys": SOUND["orders"], "orders": SOUND["keys"]},
        {"orders": np.zeros((2, 8), np.int32)[:, ::2]},
        {"genes": 4.0},
        {"genes": 2**31},
        {"extra": 1},
    ],
    ids=["dtype", "swapped", "strided", "float", "too large", "unknown"],
)
def test_a_wrong_argument_never_reaches_a_kernel(changes):
    with pytest.raises((TypeError, OverflowError)):
        pack(**changes)


def test_two_structs_of_one_name_are_refused(monkeypatch):
    monkeypatch.setattr(signature, "_structs_in", lambda _: [("", "SortKeysArgs", "int a;")] * 2)
    with pytest.raises(TypeError, match="2 structs called SortKeysArgs"):
        signature.struct_of.__wrapped__("sort_keys", "SortKeysArgs")
