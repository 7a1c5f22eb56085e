"""Invented studies, and ways to run them."""

import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import xarray as xr

import nerka
from nerka.case import MAIN, Case
from nerka.futures.draws import draw_futures
from nerka.futures.synthetic import synthetic_library
from nerka.inputs.read import read_inputs
from nerka.pipeline import planner
from nerka.simulation.block import Block, fishery_of
from nerka.study.prepare import plan_study

ROOT = Path(__file__).parents[1]


def invented_broods(seed=5):
    generator = np.random.default_rng(seed)
    lines = ["stock,brood_year,spawners,recruits"]
    for stock, a, b in (("Alder", 1.5, 150_000), ("Birch", 1.2, 60_000)):
        for year in range(1985, 2021):
            spawners = b * generator.uniform(0.1, 1)
            recruits = spawners * np.exp(a * (1 - spawners / b) + generator.normal(0, 0.35))
            lines.append(f"{stock},{year},{spawners:.0f}," + (f"{recruits:.0f}" * (year < 2016)))
    return "\n".join(lines) + "\n"


class Project:
    """A folder with the two-river study in it, used as a user would use it."""

    def __init__(self, folder):
        self.folder, self.study, self.out = folder, folder / "study.yaml", folder / "out"
        if not self.study.exists():
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / "tests" / "two_rivers.yaml", self.study)
            (folder / "broods.csv").write_text(invented_broods())

    def copy(self, folder, results=True):
        ignore = None if results else shutil.ignore_patterns("out")
        return Project(shutil.copytree(self.folder, folder, ignore=ignore))

    def edit(self, old, new, file="study.yaml"):
        text = (self.folder / file).read_text()
        assert old in text
        (self.folder / file).write_text(text.replace(old, new, 1))

    def load(self, *overrides):
        return nerka.load_study(self.study, overrides=overrides)

    def command(self, verb="run", *arguments):
        where = [] if verb == "check" else ["--out", str(self.out)]
        return [sys.executable, "-m", "nerka", verb, str(self.study), *where, *arguments]

    def run(self, *arguments, verb="run", expect=0, **options):
        return call(self.command(verb, *arguments), expect, cwd=self.folder, **options)

    def snakemake(self, *arguments, expect=0, **options):
        """Plain Snakemake, on the same study and folder."""
        command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "all"]
        command += ["--snakefile", ROOT / "Snakefile", "--configfile", "study.yaml"]
        return call([*command, "--config", "out=out"], expect, cwd=self.folder, **options)

    def start(self, *arguments):
        return subprocess.Popen(
            self.command("run", *arguments),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )

    def seals(self):
        """When each result was written. Whatever is computed gets a new seal."""
        files = [*self.out.glob("[!.]*/**/seal.json"), *self.out.glob(".nerka/seals/*.json")]
        return {str(f.relative_to(self.out)): f.stat().st_mtime_ns for f in files}

    def computed(self, *arguments, by=None, **options):
        """Run, and count the results written, by their folder or step."""
        before = self.seals()
        (by or self.run)(*arguments, **options)
        new = [Path(file) for file, stamp in self.seals().items() if before.get(file) != stamp]
        kinds = [file.stem if file.parts[0] == ".nerka" else file.parts[0] for file in new]
        return {kind: kinds.count(kind) for kind in kinds}

    def cube(self):
        return xr.open_zarr(self.out / "cube.zarr").load()

    def table(self, name):
        return pd.read_csv(self.out / "tables" / f"{name}.csv")

    def assert_same_results(self, other):
        xr.testing.assert_identical(self.cube(), other.cube())
        ours, theirs = (
            {f.name: f.read_bytes() for f in p.out.glob("tables/*")} for p in (self, other)
        )
        assert len(ours) >= 11
        assert ours == theirs


def call(command, expect=0, timeout=300, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)
    assert done.returncode == expect, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def cli(*arguments, expect=0, **options):
    return call([sys.executable, "-m", "nerka", *map(str, arguments)], expect, **options)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def edges_of(dot):
    """The pairs of rules that a graph from Snakemake joins."""
    rules = dict(re.findall(r'(\d+)\[label = "(\w+)', dot))
    return {(rules[a], rules[b]) for a, b in re.findall(r"(\d+) -> (\d+)", dot)}


def case_of(study):
    return read_inputs(study)[MAIN]


def arguments_of(study, step):
    """What planning reads from a study's files for one step."""
    return plan_study(study).published()[step].arguments


def after_upgrade(study, library):
    """The steps with a result that a new version of a library makes due, and with one it keeps."""
    before, usual = plan_study(study).products, planner._version
    with mock.patch.object(planner, "_version", lambda name: usual(name) + "+" * (name == library)):
        after = plan_study(study).products
    due = {product.step for key, product in after.items() if key not in before}
    return due, {product.step for key, product in after.items() if key in before}


def point_posterior(a, b, sigma, stay=None, **others):
    """One Ricker draw. Each parameter is a number, or one for each regime."""
    given = {
        "a": a,
        "crowding": np.divide(a, b),
        "saturation": np.zeros_like(a),
        "sigma": sigma,
        "stay": stay,
    } | others
    return {k: np.array(v, float).reshape(1, -1) for k, v in given.items() if v is not None}


def block_of(study, posteriors, start, replicates=None, library=None, **more):
    """A block to simulate, with its futures and arrival library."""
    case = Case(study=study, first_year=2021, start=start, **more)
    library = synthetic_library(study) if library is None else library
    futures = draw_futures(case, posteriors, len(library), replicates or range(study.replicates))
    return Block(case, fishery_of(case, library), futures), futures, library


def in_memory(study):
    return nerka.simulate(study, nerka.draw_futures(study, nerka.fit(study)))
