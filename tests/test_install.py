"""nerka installed outside the checkout, as users install it."""

import os

import pytest

from tests.support import ROOT, call

UV = ROOT / ".bootstrap" / "bin" / "uv"


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_nerka_runs_in_an_empty_folder(tmp_path, source):
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        call([UV, "build", "--wheel", "--out-dir", tmp_path, ROOT])
        [package] = tmp_path.glob("*.whl")
    environment, folder = tmp_path / "an environment", tmp_path / "my results"
    pins = tmp_path / "pins.txt"
    call(
        [UV, "export", "--frozen", "--no-dev", "--no-emit-project", "--no-hashes", "-o", pins],
        cwd=ROOT,
    )
    call([UV, "venv", "--python", ROOT / ".venv" / "bin" / "python", environment])
    python = ["--python", environment / "bin" / "python"]
    call(
        [UV, "pip", "install", *python, "--compile-bytecode", "--constraint", pins, package],
        timeout=900,
    )

    folder.mkdir()
    nerka = environment / "bin" / "nerka"
    plain = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    assert "adopted_2015" in call([nerka, "run"], cwd=folder, env=plain).stdout
    assert (folder / "results" / "bristol-bay" / "tables" / "bay_summary.csv").is_file()
    call([nerka, "init", "mine"], cwd=folder, env=plain)
    assert "is valid" in call([nerka, "check", "mine"], cwd=folder, env=plain).stdout
