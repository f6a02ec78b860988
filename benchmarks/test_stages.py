"""`gpu-brkga bench` under pytest-benchmark: pytest benchmarks. A GPU is used if there is one."""

import pytest

from gpu_brkga import BackendError
from gpu_brkga.devices.cpu.compiler import MissingCompiler
from gpu_brkga.devices.selection import BACKENDS, Choice, open_backend
from gpu_brkga.diagnostics.throughput import STAGES, stage_of


@pytest.mark.parametrize("name", BACKENDS)
@pytest.mark.parametrize("population", [512, 4096])
@pytest.mark.parametrize("customers", [200, 1000])
@pytest.mark.parametrize("stage", STAGES)
def test_stage(benchmark, stage, customers, population, name):
    try:
        backend = open_backend(name, Choice(), print)
    except BackendError as error:
        pytest.skip(str(error))
    with backend.active():
        try:
            work = stage_of(stage, backend, customers, population)
        except MissingCompiler as error:
            pytest.skip(str(error))
        if work is None:
            pytest.skip("it is a stage of the kernels only")
        benchmark.group = f"{stage}, {customers} customers, population {population}"
        benchmark.extra_info.update(hardware=backend.hardware, items=work.items, unit=work.unit)
        benchmark(work.run)
