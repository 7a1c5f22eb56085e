import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import Project

collect_ignore_glob = ["released/[0-9]*"]
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    # Set before any test imports the kernel, and inherited by every job.
    if cache := getattr(config, "cache", None):
        os.environ["NERKA_CACHE"] = str(cache.mkdir("nerka"))
        os.environ["JAX_COMPILATION_CACHE_DIR"] = str(cache.mkdir("nerka") / "samplers")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    os.environ.pop("NERKA_DATA_MIRROR", None)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "public" in getattr(item, "fixturenames", ()):
            item.add_marker("validation")


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


@pytest.fixture(scope="session")
def _finished(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("finished"))
    project.run()
    return project


@pytest.fixture
def finished(_finished, tmp_path):
    """A project that has been run, to change as a test pleases."""
    return _finished.copy(tmp_path / "project")


@pytest.fixture
def original(_finished):
    """The same project, to compare with and never to change."""
    return _finished


@pytest.fixture(scope="session")
def public():
    """Other people's files, which are not part of the project: see docs/development.md."""
    folder = os.environ.get("NERKA_PUBLIC_DATA")
    if not folder:
        pytest.skip("set NERKA_PUBLIC_DATA to the folder of public data files")
    assert Path(folder).is_dir(), f"NERKA_PUBLIC_DATA is {folder}, which is not a folder"
    return Path(folder).absolute()
