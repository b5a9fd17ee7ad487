"""The machine code that the bundle ships: whatever the methods use on small simulated studies.

The work is done in other processes, since one process compiles for one class of processor. They
share the source's cache, so what has been compiled before is only copied.
"""

from __future__ import annotations

import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from bundle_contents import SOURCES

MOST_PROCESSES = 6  # each takes half a gigabyte


def compile_kernels(levels: Sequence[str], folder: Path) -> list[Path]:
    """Fill `folder` with the code for each of `levels`, and an empty file of each one's name."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    plain = {k: v for k, v in os.environ.items() if k == "NUMBA_CACHE_DIR" or k[:6] != "NUMBA_"}
    plain |= {"PYTHONPATH": os.pathsep.join(map(str, SOURCES)), "OPENBLAS_NUM_THREADS": "1"}
    for level in levels:
        with tempfile.TemporaryDirectory() as home:
            environment = plain | {"PEAKLOOM_PROCESSOR": level, "PEAKLOOM_HOME": home}
            subprocess.run([sys.executable, __file__, folder], env=environment, check=True)
        (folder / level).touch()
    return sorted(folder.iterdir())


def _exercises() -> list[Callable[[], object]]:
    from peakloom import Aligner, Processor, Quantifier, Reviser
    from peakloom.analysis.settings import SearchSettings
    from peakloom.extensions.binding import Method
    from peakloom.extensions.registry import Registry
    from peakloom.workflow.pipeline.rehearsal import is_built_in, rehearse

    registry = Registry.installed()
    methods = [
        partial(rehearse, Method(plugin, plugin.settings()))
        for kind in (Processor, Quantifier, Aligner, Reviser)
        for plugin in registry.all(kind)
        if is_built_in(plugin)
    ]
    others = _read_rare_formats, _process_unusual_data, _process_example
    return [*methods, partial(rehearse, SearchSettings()), *others]


def _process_unusual_data() -> None:
    """By default methods: accurate masses with a pause in the scans, and peaks without spectra."""
    from peakloom import Aligner, PeakList, Processor
    from peakloom.extensions.binding import Method
    from peakloom.extensions.registry import DEFAULTS, Registry
    from peakloom.workflow.pipeline.rehearsal import rehearse
    from peakloom.workflow.pipeline.small_study import simulated_result

    result, registry = simulated_result(), Registry.installed()
    run, *others = result.study.runs
    assert run
    times = run.rt_seconds + 60 * (run.rt_seconds > run.rt_seconds.mean())
    runs = [replace(run, mz=run.mz + 0.0234, rt_seconds=times), *others]
    bare = [
        PeakList(tuple(replace(peak, spectrum=None, quant_mz=None, mz=None) for peak in peaks))
        for peaks in result.study.peak_lists
    ]
    unusual = replace(result, study=replace(result.study, runs=runs, peak_lists=bare))
    for kind in (Processor, Aligner):
        plugin = registry.get(kind, DEFAULTS[kind.kind])
        rehearse(Method(plugin, plugin.settings()), unusual)


def _process_example() -> None:
    import peakloom
    from peakloom.workflow.intake.example import LIBRARY, RUNS, SHEET, TARGETS, write_example

    with tempfile.TemporaryDirectory() as name:
        write_example(folder := Path(name))
        peakloom.run(
            folder / RUNS,
            project=folder / "example.peakloom",
            samples=folder / SHEET,
            libraries=folder / LIBRARY,
            targets=folder / TARGETS,
            out=folder / "results",
        )


def _read_rare_formats() -> None:
    from peakloom_plugins.importers.msp.ions_compiled import scanned_spectrum
    from peakloom_plugins.importers.runs.centroiding import centroid
    from peakloom_plugins.importers.runs.xml_formats.numpress import decode_positive_integers

    scanned_spectrum("73 999", 1)
    centroid(np.array([72.9, 73.0, 73.1]), np.array([1.0, 5.0, 1.0]))
    decode_positive_integers(b"\x71")


def _files_used_by(exercise: Callable[[], object]) -> set[Path]:
    from peakloom.kernels import code_files

    exercise()
    return code_files.used


if __name__ == "__main__":
    count, spawn = min(os.cpu_count() or 1, MOST_PROCESSES), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(count, spawn) as pool:
        files = set[Path]().union(*pool.map(_files_used_by, _exercises()))
    if not files:
        sys.exit("No compiled code could be saved. Set NUMBA_CACHE_DIR to a writable folder.")
    for file in files:
        shutil.copy(file, sys.argv[1])
