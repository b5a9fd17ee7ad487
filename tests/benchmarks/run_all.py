"""Rerun every benchmark in this folder, or those whose names contain a given word."""

import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    failed = []
    for script in sorted(Path(__file__).parent.glob("*.py")):
        runnable = script.name != Path(__file__).name and "__main__" in script.read_text("utf-8")
        if runnable and any(word in script.stem for word in sys.argv[1:] or [""]):
            print(f"\n## {script.stem}", flush=True)
            if subprocess.run([sys.executable, script], check=False).returncode:
                failed.append(script.stem)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
