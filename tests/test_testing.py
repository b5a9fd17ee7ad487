"""`peakloom.testing` passes our own plugins, and fails one that breaks each rule."""

import itertools
from dataclasses import dataclass, replace

import pytest
from support import toy_plugins as toys
from support.toy_study import ToyStudy

import peakloom as pl
from peakloom.extensions.registry import Registry
from peakloom.hookspecs import Plugin
from peakloom.testing import check_plugin
from peakloom_example.study import make_example

CALLS = itertools.count()
OURS = [p for p in Registry.installed().all(Plugin) if not isinstance(p, pl.Importer)]


@pytest.mark.parametrize("plugin", OURS, ids=lambda plugin: f"{plugin.kind}.{plugin.name}")
def test_our_methods_and_exporters_keep_the_contract(plugin):
    if plugin.name == "fragmentalign-standards":  # which the empty sample leaves none of
        with pytest.raises(AssertionError, match="there are no standards"):
            check_plugin(plugin)
    elif plugin.name == "target-list":  # which the check's result has none for
        with pytest.raises(AssertionError, match="has no targets"):
            check_plugin(plugin)
    elif plugin.name in ("iden", "metcofei-spectrum"):
        check_plugin(plugin, settings=plugin.settings(sample="sample_1"))
    else:
        check_plugin(plugin)


def test_our_importers_keep_it_on_the_examples_files(tmp_path):
    make_example(tmp_path, replicates=1, compounds=4)
    for name in ("runs/simulated_blank.cdf", "library.msp", "samples.csv"):
        found = pl.inspect(tmp_path / name).summary
        importer = Registry.installed().get(pl.Importer, found["format"])
        (reading,) = check_plugin(importer, tmp_path / name)
        assert reading.kind == found["kind"]


class Greedy(toys.ToyImporter):
    def recognise(self, source):
        return pl.Kind.RUN


class Brittle(toys.ToyImporter):
    def recognise(self, source):
        return pl.Kind.RUN if source.head.startswith(b"TOY") else None

    def read(self, source, settings, context):
        source.content().index(b"assumed")
        return super().read(source, settings, context)


class InMinutes(toys.ToyProcessor):
    def find_peaks(self, run, settings, context):
        peaks = super().find_peaks(run, settings, context)
        return pl.PeakList(replace(peak, rt_seconds=peak.rt_seconds / 60) for peak in peaks)


class Boastful(toys.ToyProcessor):
    gives = frozenset({pl.Need.MZ})


class Moody(toys.ToyProcessor):
    def find_peaks(self, run, settings, context):
        return pl.PeakList([pl.Peak(rt_seconds=run.rt_seconds[0], area=next(CALLS))])


class Remembering(toys.CompleteRows):
    def revise(self, study, alignment, settings, context):
        self.last = study.names
        return alignment


class Overreaching(toys.CompleteRows):
    def revise(self, study, alignment, settings, context):
        return replace(alignment, members=[[0] * len(study.names)])


class Doubling(toys.ToyQuantifier):
    def quantify(self, study, alignment, settings, context):
        table = super().quantify(study, alignment, settings, context)
        return replace(table, cells=replace(table.cells, area=2 * table.cells.area))


class Straying(toys.ToyExporter):
    def write(self, result, path, settings, context):
        path.with_suffix(".txt").touch()


@dataclass(frozen=True)
class OutOfRange:
    digits: int = pl.setting(3, help="Decimal places.", maximum=2)


class Misdeclared(toys.ToyExporter):
    settings = OutOfRange


@pytest.mark.parametrize(
    ("plugin", "rule"),
    [
        (toys.ToyAligner, "not an instance"),
        (Misdeclared(), "above the greatest value"),
        (Greedy(), "claims an empty folder"),
        (Brittle(), "or raise peakloom.InputError, but got ValueError"),
        (InMinutes(), "is in seconds"),
        (Boastful(), "promises m/z values"),
        (Moody(), "the same answer each time"),
        (toys.ToyAligner(), "leave `ignored` peaks out"),
        (Remembering(), "keeps no state"),
        (Overreaching(), "uses peak 0 of sample_5, which has 0 peaks"),
        (Doubling(), "what `peakloom.integrate` gives"),
        (Straying(), "at `path`"),
    ],
)
def test_a_broken_rule_is_named(plugin, rule, tmp_path):
    files = [ToyStudy(tmp_path).runs / "s1.toy"] if isinstance(plugin, pl.Importer) else []
    with pytest.raises(AssertionError, match=rule):
        check_plugin(plugin, *files)


def test_attributes_that_never_change_are_no_state():
    plugin = toys.CompleteRows()
    plugin.mode, plugin.options = "mode", {"name": plugin.name}
    assert check_plugin(plugin) == []
