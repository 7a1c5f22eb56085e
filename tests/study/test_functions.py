"""Users' goal functions: what is refused, what is allowed, and what is in their key."""

import os
import sys

import numpy as np
import pytest

import nerka
from nerka.study.prepare import plan_study
from tests.support import case_of, cli, in_memory

MINE = "policies: {high: null, mine: {like: low, function: {file: rules/rule.py}}}"
LATCH = """
late = False
def goals(h):
    global late
    late = late or h.year == 20
    return {"Alder": 90000 if late else 40000}
"""
SMOOTH = "np.clip(0.4 * h.forecast['Alder'], 0.9 * last, 1.1 * last)"


@pytest.fixture
def ruled(river, tmp_path):
    (folder := tmp_path / "rules").mkdir()

    def ruled(source, **beside):
        for name, text in {"rule_py": f"import numpy as np\n{source}", **beside}.items():
            (folder / name.replace("_", ".")).write_text(text)
        return river(MINE)

    return ruled


def goals_of(study):
    return in_memory(study)["goal"].sel(policy="mine", stock="Alder").values


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("h.run['Alder'][:, -5:].mean() if h.year % 5 == 3 else 4e4", "other replicates"),
        ("9e4 if h.year == 17 and (h.forecast['Alder'] < 5000).any() else 4e4", "other replicates"),
        ("1000 * len(h.forecast['Alder'])", "how many there are"),
        (
            "np.random.default_rng(1).uniform(3e4, 8e4, len(h.forecast['Alder']))",
            "other replicates",
        ),
        ("np.random.uniform(3e4, 8e4) if h.year % 3 == 0 else 4e4", "it is random"),
    ],
)
def test_what_would_depend_on_the_block_is_refused_in_whatever_year(ruled, goal, message):
    with pytest.raises(nerka.InputError, match=f"policies.mine.function: .*{message}"):
        case_of(ruled(f"def goals(h):\n    return {{'Alder': {goal}}}"))


def test_a_failure_that_made_up_numbers_may_have_caused_is_a_warning(ruled):
    [warning] = case_of(ruled("def goals(h):\n    return {'Alder': 4e4 / (h.year != 17)}")).warnings
    assert "rule.py failed at line 3, for 17: ZeroDivisionError" in warning


@pytest.mark.parametrize("where", ["its own file", "a module beside it"])
def test_state_does_not_pass_from_block_to_block(ruled, tmp_path, where):
    source = LATCH if where == "its own file" else "from latch import goals"
    study = ruled(source, latch_py=LATCH)
    expected = np.tile(np.where(np.arange(1, 41) < 20, 40_000, 90_000), (32, 1))
    assert (goals_of(study) == expected).all()
    if where == "a module beside it":
        cli(
            "run",
            "mine.yaml",
            "--out",
            "out",
            "--set",
            "execution.block_replicates=4",
            cwd=tmp_path,
        )
        assert (nerka.open_cube(tmp_path / "out")["goal"][1, ..., 0] == expected).all()


def test_the_past_goals_serve_as_well_as_remembering_them(ruled):
    remembering = f"last = 4e4\ndef goals(h):\n    global last\n    last = {SMOOTH}\n"
    remembering += "    return {'Alder': last}"
    first = goals_of(study := ruled(remembering))
    assert first[0, 0] == 44_000
    assert (goals_of(study) == first).all()
    told = "def goals(h):\n    last = h.goal['Alder'][:, -1] if h.year > 1 else 4e4\n"
    assert goals_of(ruled(f"{told}    return {{'Alder': {SMOOTH}}}")) == pytest.approx(
        first, rel=1e-5
    )


@pytest.mark.parametrize(
    ("source", "file"),
    [
        ("def goals(h): return {'Alder': float(open('goal.txt').readline())}", "goal.txt"),
        ("import helper\ndef goals(h): return {'Alder': helper.GOAL}", "helper.py"),
        (
            "from pathlib import Path\nGOAL = np.loadtxt(Path(__file__).with_name('goal.txt'))\n"
            "from dataclasses import dataclass\n@dataclass\nclass R:\n"
            "    g: 'float' = float(GOAL)\ndef goals(h): return {'Alder': R().g}",
            "goal.txt",
        ),
    ],
)
@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_it_is_ordinary_python_and_what_it_reads_is_in_its_key(ruled, tmp_path, source, file):
    def keys():
        return {
            p.subject: p.key for p in plan_study(study).products.values() if p.step == "simulate"
        }

    before = os.getcwd(), sys.path[:]
    study = ruled(source, goal_txt="50000\n", helper_py="GOAL = 50000\n")
    assert (goals_of(study) == 50_000).all()
    first = keys()
    with (tmp_path / "rules" / file).open("a") as stream:
        stream.write("# It gives the same goals on trial, and may not in the run.\n")
    assert {name for name, key in keys().items() if key != first[name]} == {"mine"}
    (tmp_path / "rules" / file).write_text("GOAL = " * file.endswith(".py") + "60000\n")
    assert (goals_of(study) == 60_000).all()
    assert (os.getcwd(), sys.path, "helper" in sys.modules) == (*before, False)


def test_two_functions_keep_their_own_modules_of_one_name(river, tmp_path):
    for name, goal in (("a", 20_000), ("b", 90_000)):
        (tmp_path / name / "lib").mkdir(parents=True)  # with no __init__.py
        (tmp_path / name / "lib" / "helper.py").write_text(f"GOAL = {goal}")
        source = "from lib import helper\ndef goals(h): return {'Alder': helper.GOAL}"
        (tmp_path / name / "rule.py").write_text(source)
    text = "policies: {low: {function: {file: a/rule.py}}, high: {function: {file: b/rule.py}}}"
    assert in_memory(river(text))["goal"].mean(("replicate", "year", "stock")).values.tolist() == [
        2e4,
        9e4,
    ]


def test_a_database_is_in_the_key_and_a_trial_prints_nothing(ruled, tmp_path, capsys):
    (tmp_path / "rules" / "goals.db").touch()
    source = (
        "import sqlite3\nsqlite3.connect('goals.db').close()\ndef goals(h): print(1); return {}"
    )
    assert "goals.db" in case_of(ruled(source)).study.policies["mine"].function.uses
    assert capsys.readouterr().out == ""


def test_a_file_that_only_the_run_reads_stops_the_policy(ruled):
    source = "def goals(h):\n    many = len(h.forecast['Alder']) > 30\n"
    source += "    return {'Alder': np.loadtxt('goal.txt') if many else 4e4}"
    with pytest.raises(nerka.RunError, match=r"read goal\.txt, and did not when it was tried"):
        in_memory(ruled(source, goal_txt="1"))
