"""Rerun every benchmark in this folder, or those whose names contain a given word.

Those that measure time go first, each alone. The rest then share the machine, two at a time.
"""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

UNTIMED = (  # the longest first
    *("installs", "real_runs", "fit_names", "auto_accuracy", "review_ranking", "metcofei_accuracy"),
    *("naming", "name_probabilities", "curated_alignments", "published_alignments"),
    *("hand_integration", "single_signals"),
)


def succeeds(script):
    started = time.perf_counter()
    done = subprocess.run([sys.executable, script], stdout=subprocess.PIPE, text=True, check=False)
    seconds = time.perf_counter() - started
    print(f"\n## {script.stem}, in {seconds:.0f} s\n{done.stdout}", end="", flush=True)
    return not done.returncode


if __name__ == "__main__":
    scripts = {
        script.stem: script
        for script in sorted(Path(__file__).parent.glob("*.py"))
        if script.name != Path(__file__).name
        and "__main__" in script.read_text("utf-8")
        and any(word in script.stem for word in sys.argv[1:] or [""])
    }
    passed = {name: succeeds(script) for name, script in scripts.items() if name not in UNTIMED}
    untimed = [name for name in UNTIMED if name in scripts]
    with ThreadPoolExecutor(2) as pool:
        passed |= zip(untimed, pool.map(succeeds, map(scripts.get, untimed)), strict=True)
    failed = [name for name, fine in passed.items() if not fine]
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
