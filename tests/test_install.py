"""nerka installed outside the checkout, as users install it."""

import os
import re
import shutil
import tomllib
from pathlib import Path

import pytest

from tests.explorer.driving import Tab, exploring
from tests.report.browser import chromium
from tests.support import ROOT, Project, call

pytestmark = pytest.mark.install
UV = ROOT / ".bootstrap" / "bin" / "uv"
PYTHON = ROOT / ".venv" / "bin" / "python"
PLAIN = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    call([UV, "build", "--wheel", "--out-dir", folder := tmp_path_factory.mktemp("wheel"), ROOT])
    return next(folder.glob("*.whl"))


def locked():
    export = [UV, "export", "--frozen", "--no-dev", "--no-emit-project", "--no-hashes"]
    return call(export, cwd=ROOT).stdout


def install(folder, package, pins, python=PYTHON):
    """The folder of a new environment's commands."""
    (folder / "pins.txt").write_text(pins)
    call([UV, "venv", "--python", python, environment := folder / "an environment"])
    options = ["--python", environment / "bin" / "python", "--compile-bytecode"]
    call([UV, "pip", "install", *options, "-c", "pins.txt", package], cwd=folder, timeout=900)
    return environment / "bin"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_nerka_runs_in_an_empty_folder(tmp_path, wheel, source):
    package = wheel if source == "wheel" else f"git+{ROOT.as_uri()}"
    nerka, folder = install(tmp_path, package, locked()) / "nerka", tmp_path / "my results"
    folder.mkdir()
    assert "Goals adopted in 2015" in call([nerka, "run"], cwd=folder, env=PLAIN).stdout
    assert (folder / "results" / "bristol-bay" / "tables" / "bay_summary.csv").is_file()
    missing = call([nerka, "read", "data/alder_creek.csv"], 2, cwd=folder, env=PLAIN).stderr
    assert Path(missing.partition("that name is ")[2].rstrip(".\n")).is_file()
    with exploring(folder, command=[nerka], env=PLAIN) as (_, address), chromium() as browser:
        assert Tab(browser, address).catch() > 1e7
    call([nerka, "init", "mine"], cwd=folder, env=PLAIN)
    assert "is valid" in call([nerka, "check", "mine"], cwd=folder, env=PLAIN).stdout


def newest_python():
    """Among those on the PATH, and those of uv and pyenv."""
    found = [file for folder in os.get_exec_path() for file in Path(folder).glob("python3.*")]
    found = [file for file in found if "shims" not in file.parts]
    for home in (os.environ.get("PYENV_ROOT", "~/.pyenv"), "~/.local/share/uv/python"):
        found += (
            Path(home)
            .expanduser()
            .glob("versions/*/bin/python3.*" if "pyenv" in home else "*/bin/python3.*")
        )
    minor = {f: int(m[1]) for f in found if (m := re.fullmatch(r"python3\.(\d+)", f.name))}
    return max(minor, key=minor.get, default=PYTHON)


@pytest.mark.parametrize("which", ["lowest versions", "newest Python"])
def test_every_analysis_runs_at_the_ends_of_what_is_declared(tmp_path, wheel, which):
    if which == "lowest versions":
        declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
        assert all(">=" in each for each in declared)
        floors = "\n".join(re.sub(r"(\[.*\])?>=", "==", each) for each in declared)
        commands = install(tmp_path, wheel, floors)
    else:
        commands = install(tmp_path, wheel, locked(), newest_python())
    project = Project(shutil.copytree(ROOT / "tests" / "released" / "0.1.0", tmp_path / "study"))
    options = {"cwd": project.folder, "env": PLAIN | {"NERKA_CACHE": str(tmp_path / "cache")}}
    del options["env"]["JAX_COMPILATION_CACHE_DIR"]
    run = [commands / "nerka", "run", "study.yaml", "--out", "out", "--set", "report=true"]
    run += ["--set", "goal_analysis.other_models=[ricker, ricker-regime]"]
    assert "Under the recommended policy" in call(run, timeout=600, **options).stdout
    assert len(project.table("model_comparison").dropna()) == 4
    assert '"refused": true' in call([commands / "python", "program.py"], **options).stdout

    # Snakemake is asked for more than its rules, so each version must show that it complies.
    assert "Nothing to compute" in call(run, **options).stderr
    edited = call([*run, "--set", "policies.high.capacity=3", "-n"], **options).stdout
    assert "simulation of high: its goals or capacity changed" in edited
    forced = call([*run, "-n", "--", "--forcerun", "simulate"], **options).stdout
    assert "report and workbook: what it is made from" in forced
    read = [commands / "nerka", "read", "broods.csv", "--stock", "Alder", "--layout", "BROOD"]
    assert "Alder,1985" in call(read, **options).stdout
    with (
        exploring(
            project.folder, "study.yaml", "--out", "out", command=run[:1], env=options["env"]
        ) as (_, address),
        chromium() as browser,
    ):
        (tab := Tab(browser, address)).move("Alder: goal", "50000")
        assert tab.errors == []
