"""After any fault, the same command finishes the run with the same results."""

import os
import shutil
import signal

import numpy as np
import psutil
import pytest

import nerka
from nerka.pipeline.results import kept
from tests.support import Project, call, wait_for

# Many small blocks, so that there is time to stop a run between two of them.
MANY_BLOCKS = ("--set", "execution.block_replicates=1", "--cores", "1")


def blocks(project):
    return {file: stamp for file, stamp in project.seals().items() if file.startswith("blocks")}


@pytest.mark.snakemake
def test_a_run_killed_at_every_stage_in_turn_still_finishes(original, project):
    finished_blocks = {}
    for sign in (
        "plan.json",
        "logs/fit-*.log",
        "futures/*/3/seal.json",
        "blocks/*/3/seal.json",
        ".nerka/run-*/assemble/draft-*/cube.zarr",
        "logs/summarize.log",
    ):
        with project.start(*MANY_BLOCKS) as run:
            wait_for(lambda sign=sign: _exists(project.out, sign))
            os.killpg(run.pid, signal.SIGKILL)
        assert finished_blocks.items() <= blocks(project).items()
        finished_blocks = blocks(project)
        assert not (project.out / "tables" / "bay_summary.csv").exists()
    project.run(*MANY_BLOCKS)
    assert blocks(project) == finished_blocks
    assert not list(project.out.glob(".nerka/run-*"))
    project.assert_same_results(original)


def _exists(folder, pattern):
    try:
        return any(folder.glob(pattern))
    except FileNotFoundError:  # A scratch folder went while it was being listed.
        return False


@pytest.mark.parametrize(
    ("send", "stop", "code"),
    [
        (os.killpg, signal.SIGINT, 130),
        (os.kill, signal.SIGTERM, 130),
        (os.kill, signal.SIGKILL, -9),
    ],
    ids=["ctrl-c", "terminated", "only the parent killed"],
)
def test_a_stopped_run_leaves_no_process_and_carries_on(original, finished, send, stop, code):
    with finished.start(*MANY_BLOCKS) as run:
        wait_for(lambda: _exists(finished.out, "blocks/*/5/seal.json"))
        children = psutil.Process(run.pid).children(recursive=True)
        send(run.pid, stop)
        said = run.communicate(timeout=60)[1]
    assert (run.returncode, "Traceback" in said) == (code, False)
    wait_for(lambda: not any(map(_is_alive, children)), 20)
    assert not (finished.out / "tables" / "bay_summary.csv").exists()
    done = blocks(finished)
    finished.run(*MANY_BLOCKS)
    assert done.items() <= blocks(finished).items()
    finished.assert_same_results(original)


def _is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_failed_write_is_explained_and_leaves_no_half_block(original, finished):
    limited = ["bash", "-c", 'ulimit -f 195 && exec "$@"', "bash"]  # kilobytes in any one file
    large = ("--set", "execution.block_replicates=1000")
    said = call([*limited, *finished.command("run", *large)], 1, cwd=finished.folder).stderr
    assert "File too large" in said
    assert "Finished work is kept" in said
    assert not (finished.out / "cube.zarr").exists()
    assert finished.computed(*large) == {
        "futures": 1,
        "blocks": 2,
        "tallies": 2,
        "assemble": 1,
        "summarize": 1,
    }
    finished.assert_same_results(original)


def test_lost_and_damaged_files_are_made_again(original, finished):
    low, high = sorted(finished.out.glob("blocks/*"))
    shutil.rmtree(low / "0")
    os.truncate(low / "1" / "catch", 100)
    with (high / "2" / "days_open").open("r+b") as file:
        file.write(b"\x07\x07")
    (high / "1" / "seal.json").write_text('{"key')
    assert finished.computed() == {"blocks": 4, "assemble": 1, "summarize": 1}
    finished.assert_same_results(original)

    (finished.out / "cube.zarr" / "days_open" / "1.1.0.0").unlink()
    with pytest.raises(nerka.RunError, match=r"incomplete: .*days_open"):
        nerka.open_cube(finished.out)
    assert finished.computed() == {"assemble": 1, "summarize": 1}

    os.truncate(finished.out / "cube.zarr" / "run" / "0.0.0.0", 8)  # and with it the linked block
    with pytest.raises(nerka.RunError, match="incomplete"):
        nerka.open_cube(finished.out)
    (finished.out / "tables" / "fit_parameters.csv").write_text("")
    shutil.rmtree(next(finished.out.glob("fits/*")))
    expected = {
        "fits": 1,
        "blocks": 1,
        "summarize_fits": 1,
        "analyze_goals": 1,
        "assemble": 1,
        "summarize": 1,
    }
    assert finished.computed() == expected
    finished.assert_same_results(original)


def test_blocks_of_other_draws_under_the_same_key_are_not_mixed_in(finished):
    fit = next(finished.out.glob("fits/*"))
    place = kept(fit, fit.name)
    with (
        np.load(fit / "draws.npz") as stored,
        place.writing(finished.folder, place.seal()["made_from"]) as draft,
    ):
        np.savez(draft.folder / "draws.npz", **dict(stored) | {"a": stored["a"][::-1]})
        shutil.copy(fit / "posterior.nc", draft.folder)
    assert finished.computed()["blocks"] == 6


def test_a_chunk_lost_during_a_run_gives_no_table(finished):
    with finished.start("--set", "summary.burn_in_years=3") as run:
        wait_for(lambda: list(finished.out.glob(".nerka/run-*")))
        (finished.out / "cube.zarr" / "days_closed" / "0.0.0.0").unlink()
        assert "lost during the run" in run.communicate(timeout=120)[1]
    assert not (finished.out / "tables" / "closures.csv").exists()


def test_a_live_run_refuses_a_second_and_ignores_edits(original, tmp_path):
    project = Project(tmp_path)
    with project.start() as run:
        wait_for((project.out / "plan.json").exists)
        os.killpg(run.pid, signal.SIGSTOP)
        try:
            for verb in ("run", "clean"):
                assert f"another run (process {run.pid}" in project.run(verb=verb, expect=2).stderr
            project.study.write_text("not a study")
            (project.folder / "broods.csv").unlink()
        finally:
            os.killpg(run.pid, signal.SIGCONT)
        run.communicate(timeout=120)
    assert run.returncode == 0
    project.assert_same_results(original)
