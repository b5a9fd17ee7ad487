import multiprocessing
import os

import pytest
from support.toy_study import Recorder

import peakloom as pl
from peakloom.execution.worker_process import WorkerDied
from peakloom.execution.workers import TASKS_FOR_EACH_WORKER, Workers


class StopWhen(Recorder):
    def __init__(self, condition):
        super().__init__()
        self.cancelled = lambda: condition(self)


@pytest.fixture(autouse=True)
def no_worker_is_left():
    yield
    assert not multiprocessing.active_children()


def test_the_table_is_the_same_for_any_jobs_and_any_order(study):
    study.run(sorted(study.runs.iterdir()))
    other = {"project": study.folder / "other.peakloom", "out": study.folder / "other"}
    study.run(sorted(study.runs.iterdir(), reverse=True), jobs=2, **other)
    assert study.table(other["out"]) == study.table()
    with pl.Project(other["project"]) as project:
        processes = {peaks.estimates["process"] for peaks in project.result().study.peak_lists}
    assert os.getpid() not in processes


def test_a_file_that_kills_its_worker_is_skipped_each_time(study):
    fatal = study.add_run("s0", attributes={"die": ""})
    study.add_run("s3", attributes={"die_once": str(study.folder / "died")})
    for processed in [("s1", "s2", "s3", "s10"), ()]:
        report = study.run(jobs=2)
        assert report.processed == processed
        assert [(error.path, error.cause) for error in report.skipped] == [
            (fatal, str(WorkerDied()))
        ]


def test_cancelling_stops_a_busy_worker_and_the_next_run_resumes(study):
    hanging = study.folder / "hanging"
    study.add_run("s2", attributes={"hang_once": str(hanging)})
    monitor = StopWhen(lambda seen: hanging.exists() and ("Finding peaks", 1, 3) in seen.steps)
    with pytest.raises(pl.Cancelled):
        study.run(jobs=2, monitor=monitor)
    assert study.run().processed == ("s2", "s10")
    study.run(project=study.folder / "whole.peakloom", out=study.folder / "whole")
    assert study.table() == study.table(study.folder / "whole")


@pytest.mark.parametrize("stage", ["Finding peaks", "Aligning", "Measuring"])
def test_any_stage_can_be_cancelled_and_leaves_no_result(study, stage):
    with pytest.raises(pl.Cancelled):
        study.run(monitor=StopWhen(lambda seen: any(step[0] == stage for step in seen.steps)))
    assert not study.out.exists()
    assert study.run().result == 1


def test_tasks_are_taken_lazily_may_nest_and_pass_on_their_errors():
    with Workers(2, pl.Monitor()) as workers:
        numbers = iter(range(100))
        assert next(workers.map(abs, numbers)) == 0
        assert next(numbers) == 2 * TASKS_FOR_EACH_WORKER
        assert list(workers.map(str, workers.map(abs, range(-20, 0)))) == [
            str(n) for n in range(20, 0, -1)
        ]
        with pytest.raises(ValueError, match="invalid literal"):
            list(workers.map(int, ["1", "x"]))
        with pytest.raises(WorkerDied):
            list(workers.map(os._exit, [1]))


def test_no_jobs_is_wrong_usage(study):
    with pytest.raises(pl.UsageError, match="at least 1"):
        study.run(jobs=0)
