"""From the samples' peaks to a stored table: align, revise, quantify. Done steps are skipped."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any, TypeVar

from peakloom.execution.monitor import Monitor
from peakloom.execution.workers import Workers
from peakloom.extensions.binding import Method
from peakloom.extensions.contract import checked_alignment, checked_table
from peakloom.hookspecs import Aligner, Context, Quantifier, Reviser, StudyMethod
from peakloom.keys import key_of
from peakloom.model import Alignment, FeatureTable, Sample, Step, Study
from peakloom.store import Store
from peakloom.store.results import Column
from peakloom.workflow.edits.pinning import pin_integrations
from peakloom.workflow.edits.replay import left_behind
from peakloom.workflow.pipeline.imported_alignment import ImportedAlignment
from peakloom.workflow.pipeline.methods import Methods
from peakloom.workflow.results.internal_standard import make_current
from peakloom.workflow.retention.time_correction import Indexer
from peakloom.workflow.stage_context import StageContext

T = TypeVar("T")


class TableMaking:
    def __init__(
        self, store: Store, columns: Sequence[Column], monitor: Monitor, workers: Workers
    ) -> None:
        self._store = store
        self._columns = columns
        self._study = store.results.study(columns)
        self._monitor = monitor
        self._workers = workers
        self._indexer: Indexer | None = None
        self.computed = False

    def run(self, methods: Methods, earlier_steps: Sequence[Step], indexer: Indexer) -> int:
        """The number of the stored result."""
        aligner, reviser, results = methods.aligner, methods.reviser, self._store.results
        inputs = [(column.sample.name, column.peaks, column.signal) for column in self._columns]
        steps = [*earlier_steps, *(method.step for method in methods.plugins())]
        if isinstance(aligner, ImportedAlignment):
            aligned = key_of(inputs, aligner.origin.key)
            steps.insert(len(earlier_steps), aligner.origin.step)
        else:
            if indexer.moves_times or (
                any(indexer.assigned) and aligner.plugin.uses_indices(aligner.settings)
            ):
                indexer.check(self._study.names)
                self._indexer = indexer
                steps += [indexer.step] if indexer.step else []
            aligned = self._key([inputs, self._indexer and asdict(self._indexer)], aligner)
        revised = self._key(aligned, reviser) if reviser else aligned
        key = self._key(revised, methods.quantifier)
        number = results.find(key)
        if number is None or number != results.current():
            pin_integrations(self._store)
        if number is None:
            alignment = self._stored(aligned, lambda: self._align(aligner))
            if reviser:
                first = alignment
                alignment = self._stored(revised, lambda: self._revise(reviser, first))
            table = self._quantify(methods.quantifier, alignment)
            number = results.put(
                key, columns=self._columns, alignment=revised, table=table, steps=steps
            )
            self.computed = True
        elif left_behind(self._store.edits.all(), results.current() or number, number):
            number = results.renew(number)  # edits follow into later results only
        make_current(self._store, number)
        return number

    def _key(self, upstream: object, method: Method[StudyMethod[Any]]) -> str:
        sheet = [asdict(sample) for sample in self._study_for(method).samples]
        return key_of(upstream, method.key, sheet)

    def _study_for(self, method: Method[StudyMethod[Any]]) -> Study:
        if method.plugin.uses_sample_sheet:
            return self._study
        return replace(self._study, samples=[Sample(name=name) for name in self._study.names])

    def _stored(self, key: str, compute: Callable[[], Alignment]) -> Alignment:
        alignment = self._store.results.alignment(key, self._study.names)
        if alignment is None:
            alignment = compute()
            self._store.results.put_alignment(key, alignment)
        return alignment

    def _call(
        self, stage: str, method: Method[StudyMethod[Any]], work: Callable[[Study, Context], T]
    ) -> T:
        context = StageContext(stage, self._monitor, self._workers, self._store.connection.path)
        context.progress(0, 1)
        with method.blamed():
            value = work(self._study_for(method), context)
        self._monitor.progress(stage, 1, 1)
        return value

    def _align(self, method: Method[Aligner[Any]] | ImportedAlignment) -> Alignment:
        if isinstance(method, ImportedAlignment):
            return method.arrange(self._study)

        def work(study: Study, context: Context) -> Alignment:
            given = self._indexer.prepare(study) if self._indexer else study
            alignment = checked_alignment(
                method.plugin.align(given, method.settings, context), study
            )
            return self._indexer.finish(alignment) if self._indexer else alignment

        return self._call("Aligning", method, work)

    def _revise(self, method: Method[Reviser[Any]], alignment: Alignment) -> Alignment:
        def work(study: Study, context: Context) -> Alignment:
            return checked_alignment(
                method.plugin.revise(study, alignment, method.settings, context), study
            )

        return self._call("Revising", method, work)

    def _quantify(self, method: Method[Quantifier[Any]], alignment: Alignment) -> FeatureTable:
        def work(study: Study, context: Context) -> FeatureTable:
            table = method.plugin.quantify(study, alignment, method.settings, context)
            return _numbered(checked_table(table, study))

        return self._call("Measuring", method, work)


def _numbered(table: FeatureTable) -> FeatureTable:
    numbers = {feature.number for feature in table.features}
    if None not in numbers and len(numbers) == len(table.features):
        return table
    features = [replace(feature, number=n) for n, feature in enumerate(table.features, start=1)]
    return replace(table, features=tuple(features))
