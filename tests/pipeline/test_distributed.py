"""The same tasks on a real dask scheduler and worker processes, all on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress

import psutil
import trustme

from tests.support import ROOT, wait_for

MANY_BLOCKS = ("--set", "execution.block_replicates=1")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def cluster(folder, *options, workers=2, environment=None):
    """The address of a scheduler, and its worker processes."""
    file = folder / "scheduler.json"
    with ExitStack() as stack:

        def launch(*arguments, env=None):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, *options]
            log = stack.enter_context((folder / f"{arguments[0]}.log").open("a"))
            process = stack.enter_context(
                subprocess.Popen(command, stderr=log, cwd=folder, env=env)
            )
            stack.callback(process.kill)
            return process

        launch("scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        processes = [
            launch("worker", address, "--nthreads", "1", "--no-nanny", env=environment)
            for _ in range(workers)
        ]
        wait_for(lambda: (folder / "worker.log").read_text().count("Registered to") == workers)
        yield address, processes


def test_two_workers_give_a_local_runs_results_though_one_is_lost(original, finished, tmp_path):
    with cluster(tmp_path) as (address, workers):
        with finished.start(*MANY_BLOCKS, "--set", f"execution.scheduler={address}") as run:
            wait_for(lambda: len(list(finished.out.glob("blocks/*/*/seal.json"))) > 8)
            workers[0].kill()
            assert len(list(finished.out.glob("blocks/*/*/seal.json"))) < 86
            said = run.communicate(timeout=120)[1]
        assert run.returncode == 0, said
    finished.assert_same_results(original)


def test_a_scheduler_is_reached_over_tls(original, finished, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(ca := tmp_path / "ca.pem")
    issued = authority.issue_cert("127.0.0.1")
    issued.private_key_and_cert_chain_pem.write_to_path(cert := tmp_path / "cert.pem")
    options = ["--protocol", "tls", "--tls-ca-file", ca, "--tls-cert", cert, "--tls-key", cert]
    with cluster(tmp_path, *options, workers=1) as (address, _):
        settings = [*MANY_BLOCKS, "--set", f"execution.scheduler={address}"]
        assert "execution.tls" in finished.run(*settings, expect=2).stderr
        finished.run(*settings, "--set", f"execution.tls={{ca_file: {ca}, cert_file: {cert}}}")
    finished.assert_same_results(original)


def test_workers_with_another_version_are_refused(project, tmp_path):
    shutil.copytree(ROOT / "src", tmp_path / "other")
    project.edit('__version__ = "', '__version__ = "9', tmp_path / "other" / "nerka" / "version.py")
    other = os.environ | {"PYTHONPATH": str(tmp_path / "other")}
    with cluster(tmp_path, workers=1, environment=other) as (address, _):
        said = project.run("--set", f"execution.scheduler={address}", expect=2).stderr
    assert "has nerka 9" in said
    assert project.seals() == {}


def test_a_dead_address_fails_before_any_work(project):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        said = project.run("--set", f"execution.scheduler={address}", expect=2, timeout=60).stderr
    assert f"cannot connect to {address}" in said
    assert project.seals() == {}


def test_a_local_cluster_listens_on_loopback_only(original, finished):
    listening = set()

    def ended():
        with suppress(psutil.Error):
            for child in psutil.Process(run.pid).children(recursive=True):
                listening.update(c.laddr for c in child.net_connections() if c.status == "LISTEN")
        return run.poll() is not None

    with finished.start(*MANY_BLOCKS, "--cores", "2", "--set", "execution.scheduler=local") as run:
        wait_for(ended)
    assert run.returncode == 0
    assert len(listening) >= 3
    assert {address.ip for address in listening} == {"127.0.0.1"}
    finished.assert_same_results(original)
