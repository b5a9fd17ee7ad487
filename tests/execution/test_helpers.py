import math
import multiprocessing
import time

from support.slow_tasks import compile_until_there_is
from support.toy_study import Recorder

from peakloom.execution.helpers import Helpers
from peakloom.execution.workers import Workers
from peakloom.kernels.notices import when_compiling


def test_a_helpers_failure_costs_only_that_result():
    helpers = Helpers(1, math.sqrt, [4, -1, 9])
    while helpers.busy:
        time.sleep(0.02)
    assert helpers.results == [2, 3] and not helpers.have_compiled
    assert not multiprocessing.active_children()


def test_helpers_are_stopped_in_the_middle_of_their_work():
    helpers = Helpers(1, time.sleep, [3600, 3600])
    while not multiprocessing.active_children():
        time.sleep(0.02)
    helpers.stop()
    assert not (helpers.busy or helpers.results or multiprocessing.active_children())


def test_the_parent_hears_while_a_worker_compiles(tmp_path):
    heard = tmp_path / "heard"
    with Workers(2, Recorder()) as workers, when_compiling(heard.touch):
        assert list(workers.map(compile_until_there_is, [heard], if_fatal=repr)) == [True]
