"""The manual's commands, run page by page as they are written, and its links."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import pytest
from typer.testing import CliRunner

import peakloom
from peakloom.cli.commands import app
from peakloom_example.study import make_example
from peakloom_plugins.aligners.metcofei import Settings as AlignerSettings
from peakloom_plugins.importers.metcofei.config import SETTING_OF_KEY
from peakloom_plugins.processors.metcofei.settings import Settings as ProcessorSettings

ROOT = Path(__file__).parents[1]
PAGES = [
    path.relative_to(ROOT) for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
]
STAND_INS = {
    "RUNS": "runs",
    "RUNS_FOLDER": "runs",
    "alkanes.cdf": "simulated_alkanes.cdf",
    "fiehn.msp": "library.msp",
}
MATRIX = "a:id,a:rt_seconds,a:mz,a:area,b:id,b:rt_seconds,b:mz,b:area\n1,60,99.5,7,1,61,99.5,8\n"


def commands_of(page):
    """Those in blocks, and whole ones in the text. The window and clusters have their own tests."""
    text = (ROOT / page).read_text("utf-8").replace("\\\n", " ")
    lines = re.findall(r"^(peakloom .*)|`(peakloom [^`]*study\.peakloom[^`]*)`", text, re.MULTILINE)
    commands = [shlex.split("".join(line), comments=True)[1:] for line in lines]
    return [words for words in commands if words and not {"gui", "--scheduler"} & {*words}]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    make_example(folder, replicates=1, compounds=16)
    (folder / "runs" / "simulated_alkanes.cdf").rename(folder / "simulated_alkanes.cdf")
    project = folder / "study.peakloom"
    peakloom.run(folder / "runs", project=project, libraries=folder / "library.msp")
    peakloom.export(project, format="msl", out=folder / "known.msl")
    values = asdict(ProcessorSettings()) | asdict(AlignerSettings())
    values |= {"centroided": 1, "cutoff_mode": 0, "end_scan": 900}
    for name, text in {
        "config_para.csv": "".join(f"{k},{values[v]:g}\n" for k, v in SETTING_OF_KEY.items()),
        "Job_Run_Config.csv": "Job Create Time:,Mon Jan 05 10:00:00 2015\nData File Path,runs\n"
        "Process File Name,Aligned\nsimulated_control_1.cdf,1\n",
        "aligned.csv": MATRIX,
        "matrix.tsv": MATRIX.replace(",", "\t"),
        "fragments.tsv": "feature\tmz\tintensity\n1\t50\t9\n1\t60\t5\n",
        "table.txt": "a\t\tb\t\nRT\tArea\tRT\tArea\n5.0\t10\t5.01\t12\n7.0\t20\t7.01\t22\n",
        "alkanes.txt": "Carbon\tRT (min)\n10\t4\n11\t6\n12\t8\n",
    }.items():
        (folder / name).write_text(text, "utf-8")
    return folder


@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page)], ids=str)
def test_a_pages_commands_work(page, files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "work"))
    commands = commands_of(page)
    if commands[0][0] == "example" or page.parent.name == "methods":
        Path("study.peakloom").unlink()
    for words in commands:
        if words[0] == "compare":
            peakloom.run(project="study.peakloom", quantifier="none")  # it needs two results
        alone = ["--jobs", "1"] * (words[0] == "run")
        outcome = CliRunner().invoke(app, [*(STAND_INS.get(word, word) for word in words), *alone])
        assert outcome.exit_code == 0, f"{shlex.join(words)}\n{outcome.stderr}"
    if page.name == "getting-started.md":
        script = re.search("```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)[1]
        assert b"simulated_blank" in subprocess.check_output([sys.executable, "-c", script])


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_a_pages_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", (ROOT / page).read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = Path(os.path.normpath(ROOT / page.parent / (name or page.name)))
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
