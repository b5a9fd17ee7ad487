"""`--scheduler`, on a Dask cluster that listens on the loopback address only."""

import os
import signal
import socket

import pytest
from distributed import Client, LocalCluster

import peakloom
from peakloom.execution import cluster
from peakloom_example.study import make_example


class LosingAWorker(peakloom.Monitor):
    """Kills one of the cluster's own workers once the first run is done, with others under way."""

    def __init__(self, worker_ids):
        self.alive = worker_ids

    def progress(self, stage, done, total):
        if done == 1 and len(self.alive) == 2:
            os.kill(self.alive.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))


def test_a_cluster_that_loses_a_worker_gives_the_same_table(tmp_path, monkeypatch):
    make_example(tmp_path, replicates=3, compounds=12)
    (tmp_path / "runs" / "broken.cdf").write_bytes(
        next((tmp_path / "runs").iterdir()).read_bytes()[:9000]
    )
    peakloom.run(tmp_path / "runs", project=tmp_path / "local.peakloom", out=tmp_path / "local")
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as local,
        Client(local) as client,
    ):
        monitor = LosingAWorker(list(client.run(os.getpid).values()))
        monkeypatch.chdir(tmp_path)
        report = peakloom.run(
            "runs",
            project="far.peakloom",
            out="far",
            scheduler=local.scheduler_address,
            monitor=monitor,
        )
    assert len(monitor.alive) == 1
    assert [error.path.name for error in report.skipped] == ["broken.cdf"]
    for file in (tmp_path / "local").iterdir():
        assert (tmp_path / "far" / file.name).read_bytes() == file.read_bytes()


def test_an_address_with_no_scheduler_is_named_and_leaves_no_project(listed, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but never listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(peakloom.PeakloomError, match=f"{address}: no Dask scheduler answers"):
            listed.run(listed.usual_peaks(), scheduler=address)
    assert not listed.project.exists()
