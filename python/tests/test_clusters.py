"""Jobs that run in other processes, all on loopback."""

import contextlib
import json
import os
import re
import signal
import socket
import subprocess
import tempfile

import dmkp
import pytest
from distributed import Client, LocalCluster
from support import SCRIPTS, SMALL, command, hard_job, packing

REPEATABLE = {"width": 4, "max_rounds": 12}


@contextlib.contextmanager
def running(*words):
    with subprocess.Popen(
        [SCRIPTS / words[0], *words[1:]], stderr=subprocess.PIPE, text=True
    ) as it:
        try:
            yield it
        finally:
            it.kill()


@pytest.fixture(scope="module")
def embedded():
    plan = dmkp.solve(**hard_job(), **REPEATABLE)
    assert plan.stopped_by == "rounds"
    return packing(plan)


@pytest.fixture
def client(tmp_path, monkeypatch):
    (tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    monkeypatch.setattr(tempfile, "tempdir", None)
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        yield client
        assert not list((tmp_path / "tmp").glob("dmkp-*"))


def test_dask_gives_the_embedded_packing_and_survives_a_loss(client, embedded):
    def left_behind():
        from dmkp._dask import _workers

        return len(_workers)

    plan = dmkp.solve(**hard_job(), **REPEATABLE, cluster=client)
    assert packing(plan) == embedded and plan.to_dict()["cluster"]["lost"] == []
    assert list(client.run(left_behind).values()) == [0, 0]

    victim, rounds = next(iter(client.run(os.getpid).values())), []

    def kill_one_and_go_on(progress):
        """No limit ends the job, so it cannot be over before the loss."""
        if not rounds:
            os.kill(victim, signal.SIGKILL)
        rounds.append(progress.round)
        return len(rounds) > 2 and progress.round > rounds[1] + 2

    watched = {"time_limit": 300, "progress": kill_one_and_go_on}
    plan = dmkp.solve(**hard_job(), width=4, cluster=client, **watched)
    result = plan.to_dict()
    assert len(result["cluster"]["lost"]) == 1
    calm = dmkp.solve(**hard_job(), width=4, max_rounds=result["stats"]["rounds"])
    assert packing(plan) == packing(calm)
    assert not any(client.run(left_behind, on_error="ignore").values())


def test_a_server_takes_jobs(embedded):
    with running("dmkp", "serve", "--listen=127.0.0.1:0") as server:
        found = (re.search(r"listening on (\S+)", line) for line in server.stderr)
        address = next(filter(None, found))[1]
        with running("processor-node", f"--source={address}"):
            assert packing(dmkp.solve(**hard_job(), **REPEATABLE, server=address)) == embedded
            job = dmkp.solve(**SMALL, server=address, detach=True)
            done = command("dmkp", "result", job, "--server", address, "--wait", "--format=json")
            assert json.loads(done.stdout)["profit"] == 62


def test_a_server_that_is_not_there_is_an_error():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(dmkp.ClusterError, match="cannot connect"):
            dmkp.solve(**SMALL, server=f"127.0.0.1:{unheard.getsockname()[1]}")


def test_spawn_finds_its_processors_without_the_path(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert dmkp.solve(**SMALL, spawn=True).to_dict()["cluster"]["attempts"] == 1
