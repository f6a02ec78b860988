"""Puts a Python object in the place of the CUDA runtime and driver, under the real CuPy.

CuPy's compiled modules reach those two through function pointers, which they take from the
capsules in `__pyx_capi__` when they are imported. `install` points the capsules at generated C
functions. These call the object while one is plugged in, and else the original, so that tests on
a real GPU can share the process.
"""

import ctypes
import re
import sys
import sysconfig
from contextlib import contextmanager
from functools import cache

from tests.emulator import compiler

# The C type that each of Cython's travels as, and its code for Py_BuildValue.
TYPES = {
    "int": ("int", "i"),
    "unsigned int": ("unsigned", "I"),
    "intptr_t": ("long", "l"),
    "size_t": ("unsigned long", "k"),
    "float": ("float", "f"),
    "PyObject *": ("PyObject*", "O"),
}
# These only format an error, or ask the libraries about themselves.
LEFT_ALONE = {"check_status", "get_build_version", "runtimeGetVersion", "_getCUDAMajorVersion"}
HEAD = """#include <Python.h>
extern "C" { PyObject* plugged; void* originals[512]; }
struct Gil {
  PyGILState_STATE state = PyGILState_Ensure();
  ~Gil() { PyGILState_Release(state); }
};
template <class T> T unwrapped(PyObject* answer) {
  if (!answer) return sizeof(T) == 8 ? 0 : -1;  // what Cython takes for an error
  T value = PyFloat_Check(answer) ? T(PyFloat_AsDouble(answer)) : T(PyLong_AsLong(answer));
  Py_DECREF(answer);
  return value;
}
template <> PyObject* unwrapped(PyObject* answer) { return answer; }
"""


def _python_api(name, result, *arguments):
    return ctypes.PYFUNCTYPE(result, *arguments)((name, ctypes.pythonapi))


def _hook(number, name, signature):
    """The C source, or None for a function whose types we never meet."""
    result, declared = re.fullmatch(r"(.*?) ?\((.*)\)", signature).groups()
    kinds = [kind for kind in declared.split(", ") if kind != "void"]
    passed = [kind for kind in kinds if "__pyx_skip" not in kind and "__pyx_opt" not in kind]
    if name in LEFT_ALONE or not {result, *passed} <= TYPES.keys():
        return None
    types = [TYPES[kind][0] if kind in TYPES else "void*" for kind in kinds]
    values = [f"value{at}" for at in range(len(kinds))]
    returned, codes = TYPES[result][0], "".join(TYPES[kind][1] for kind in passed)
    call = ", ".join(["plugged", f'"{name}"', f'"({codes})"', *values[: len(passed)]])
    parameters = ", ".join(map("{} {}".format, types, values))
    original = f"(({returned}(*)({', '.join(types)}))originals[{number}])"
    return f"""extern "C" {returned} hook_{number}({parameters}) {{
      if (!plugged) return {original}({", ".join(values)});
      Gil gil;
      return unwrapped<{returned}>(PyObject_CallMethod({call}));
    }}\n"""


@cache
def install():
    assert "cupy" not in sys.modules, "CuPy has taken its pointers already"
    from cupy_backends.cuda.api import driver, runtime

    name_of = _python_api("PyCapsule_GetName", ctypes.c_char_p, ctypes.py_object)
    pointer = _python_api(
        "PyCapsule_GetPointer", ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p
    )
    repoint = _python_api("PyCapsule_SetPointer", ctypes.c_int, ctypes.py_object, ctypes.c_void_p)
    capsules = [
        (module, name, capsule)
        for module in (runtime, driver)
        for name, capsule in module.__pyx_capi__.items()
        if b"(" in name_of(capsule)
    ]
    hooks = [
        _hook(number, name, name_of(capsule).decode())
        for number, (_, name, capsule) in enumerate(capsules)
    ]
    flags = ["-shared", f"-I{sysconfig.get_path('include')}"]
    library = ctypes.CDLL(str(compiler.built(HEAD + "".join(filter(None, hooks)), flags, ".so")))
    plugged = ctypes.c_void_p.in_dll(library, "plugged")
    originals = (ctypes.c_void_p * 512).in_dll(library, "originals")

    def for_python(name, original):
        def call(*arguments):
            if not plugged.value:
                return original(*arguments)
            return getattr(ctypes.cast(plugged, ctypes.py_object).value, name)(*arguments)

        return call

    for number, (module, name, capsule) in enumerate(capsules):
        if hooks[number]:
            originals[number] = pointer(capsule, name_of(capsule))
            repoint(capsule, ctypes.cast(library[f"hook_{number}"], ctypes.c_void_p))
            if hasattr(module, name):
                setattr(module, name, for_python(name, getattr(module, name)))
    return plugged


@contextmanager
def plugged_in(driver):
    plugged = install()
    before, plugged.value = plugged.value, id(driver)
    try:
        yield
    finally:
        plugged.value = before
