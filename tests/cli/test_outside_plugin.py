"""A third party's package, installed by pip and found by its entry point."""

import csv
import json
import os
import subprocess
import sys
import zipfile

SOURCE = """
import os
from dataclasses import dataclass

import peakloom as pl


class Columns(pl.Importer):
    name = "columns"
    kinds = (pl.Kind.RUN,)

    def recognise(self, source):
        return pl.Kind.RUN if source.head.startswith(b"COLUMNS") else None

    def read(self, source, settings, context):
        values = [float(word) for word in source.text().split()[1:]]
        scans = range(len(values))
        offsets = range(len(values) + 1)
        run = pl.Run(rt_seconds=scans, offsets=offsets, mz=[73.0] * len(values), intensity=values)
        return pl.Reading(run=run)


@dataclass(frozen=True)
class Settings:
    factor: float = pl.setting(1.0, help="Multiplies the area.")


class Tallest(pl.Processor):
    name = "tallest"
    settings = Settings

    def find_peaks(self, run, settings, context):
        context.warn(f"child of {os.getppid()}")
        top = run.intensity.argmax()
        area = run.intensity[top] * settings.factor
        return pl.PeakList([pl.Peak(rt_seconds=run.rt_seconds[top], area=area)])


class OneRow(pl.Aligner):
    name = "one-row"

    def align(self, study, settings, context):
        return pl.Alignment(samples=study.names, members=[[0] * len(study.names)])


class AsFound(pl.Quantifier):
    name = "as-found"

    def quantify(self, study, alignment, settings, context):
        fields = "rt_seconds", "area", "height", "start_seconds", "end_seconds"
        columns = [
            pl.Cells(state=[pl.State.DETECTED], peak=[0], **{f: peaks.values(f) for f in fields})
            for peaks in study.peak_lists
        ]
        return pl.FeatureTable.from_columns(study.names, [pl.Feature(rt_seconds=1)], columns)


register_importers = pl.hookimpl(lambda: [Columns()])
register_processors = pl.hookimpl(lambda: [Tallest()])
register_aligners = pl.hookimpl(lambda: [OneRow()])
register_quantifiers = pl.hookimpl(lambda: [AsFound()])
"""
METADATA = {
    "METADATA": "Metadata-Version: 2.1\nName: outsider\nVersion: 1.0\n",
    "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "entry_points.txt": "[peakloom]\noutsider = outsider\n",
    "RECORD": "",
}


def install(folder):
    wheel, site = folder / "outsider-1.0-py3-none-any.whl", folder / "site"
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("outsider/__init__.py", SOURCE)
        for name, text in METADATA.items():
            archive.writestr(f"outsider-1.0.dist-info/{name}", text)
    pip = [sys.executable, "-m", "pip", "--isolated", "--disable-pip-version-check", "install"]
    subprocess.run([*pip, "--no-index", "--target", site, wheel], check=True)
    return site


def test_an_installed_package_is_listed_and_runs_in_workers(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(install(tmp_path)), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.txt").write_text("COLUMNS 0 5 1")
    (tmp_path / "b.txt").write_text("COLUMNS 0 7 2")
    peakloom = [sys.executable, "-m", "peakloom"]

    records = json.loads(subprocess.check_output([*peakloom, "plugins", "--json"]))
    names = {record["name"] for record in records if record["origin"] == "outsider"}
    assert names == {"columns", "tallest", "one-row", "as-found"}

    words = "run a.txt b.txt --project s.peakloom --out out --jobs 2 --set tallest.factor=10"
    words += " --processor tallest --aligner one-row --quantifier as-found"
    with subprocess.Popen([*peakloom, *words.split()], stderr=subprocess.PIPE, text=True) as run:
        said = run.communicate()[1]
    assert run.returncode == 0, said
    assert said.count("child of") == 2 and f"child of {os.getpid()}\n" not in said
    (row,) = csv.DictReader((tmp_path / "out" / "features.csv").read_text("utf-8").splitlines())
    assert (float(row["a"]), float(row["b"])) == (50, 70)
