"""Reading MSP: how time and memory grow up to 300,000 spectra, and the speed against matchms."""

import argparse
import sys
import tempfile
from itertools import cycle, islice
from pathlib import Path

import harness

SIZES = (30_000, 100_000, 300_000)
WARM_UP = 12_000  # enough text to have the kernel compiled before anything is timed
OURS = "import sys, peakloom; assert peakloom.inspect(sys.argv[1]).summary['records'] == {}"
PEERS = (
    "import sys; from matchms.importing import load_from_msp; "
    "assert len(list(load_from_msp(sys.argv[1]))) == {}"
)


def write_library(path, size):
    """The real libraries' records, over and over."""
    texts = [file.read_text("utf-8") for file in sorted(harness.DATA.glob("libraries/*.msp"))]
    records = [f"{record}\n\n" for text in texts for record in text.strip().split("\n\n")]
    with path.open("w", encoding="utf-8") as stream:
        stream.writelines(islice(cycle(records), size))
    return path


def cost_of(python, script, library, size):
    """CPU seconds and megabytes, less those of reading one spectrum: that is, of starting up."""
    start, whole = (
        harness.timed(python, "-c", script(count), write_library(library, count))
        for count in (1, size)
    )
    return whole.cpu_seconds - start.cpu_seconds, whole.peak_megabytes - start.peak_megabytes


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    harness.add_peer_option(parser, "matchms")
    options = parser.parse_args()
    harness.require_shared()
    with tempfile.TemporaryDirectory() as name:
        library = Path(name) / "library.msp"
        cost_of(sys.executable, OURS.format, library, WARM_UP)
        costs = {
            f"Peakloom, {size:,}": (size, *cost_of(sys.executable, OURS.format, library, size))
            for size in SIZES
        }
        if options.peer:
            harness.timed(options.peer, "-c", PEERS.format(1), write_library(library, 1))  # warm-up
            cost = cost_of(options.peer, PEERS.format, library, SIZES[0])
            costs[f"matchms, {SIZES[0]:,}"] = (SIZES[0], *cost)
    base_size, base_seconds, base_megabytes = next(iter(costs.values()))
    harness.print_table(
        {
            label: {
                "CPU s": seconds,
                "MB": round(megabytes),
                "time per spectrum, first = 1": seconds / size / (base_seconds / base_size),
                "memory per spectrum, first = 1": megabytes / size / (base_megabytes / base_size),
            }
            for label, (size, seconds, megabytes) in costs.items()
        }
    )
