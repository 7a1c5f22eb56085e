"""From what is typed to a policy, and from pins to a study."""

import numpy as np
import pytest

import nerka
from nerka.errors import InputError
from nerka.explorer.controls import Control, controls_of, moved
from nerka.explorer.saving import Saver
from nerka.explorer.trials import Candidate
from nerka.locations import DEFAULT_STUDY
from tests.simulation.rivers import river_study, rules
from tests.support import case_of

FISH = Control(("goals", "A"), "A", "Goal", "fish", 1, 1)
RATE = FISH._replace(kind="%", most=1)


@pytest.mark.parametrize(
    "text", ["1600000", "1,600,000", " 1 600 000", "1.6 Million", "1.6M", "1.6e6", "1,600k"]
)
def test_a_goal_is_read_as_people_write_it(text):
    assert FISH.read(text) == 1_600_000


@pytest.mark.parametrize(
    "text",
    ["", "1,6", "1,6 million", "0,500", "1.600.000", "-1", "nan", "inf", "1e13", "5%", "1+1"],
)
def test_what_is_no_goal_or_could_be_two_is_refused(text):
    with pytest.raises(InputError, match="A: goal cannot be"):
        FISH.read(text)


def test_a_rate_is_a_percentage():
    assert RATE.read("7") == RATE.read("7 %") == 0.07
    assert RATE._replace(optional=True).read(" ") is None
    with pytest.raises(InputError, match="from 0 to 100"):
        RATE.read("101")


def typed(policy, case, changes):
    controls = controls_of(policy, case)
    return moved(policy, case, [str(changes.get(c.name, c.text)) for c in controls])


def test_tiers_out_of_order_are_named_as_the_page_names_them():
    case = case_of(nerka.load_study())
    with pytest.raises(InputError, match="Wood: the low goal is above the high goal"):
        typed(case.study.policies["tr_based"], case, {"Wood: low goal": "9 million"})


def test_a_rate_that_is_shown_stays_when_its_default_would_change(tmp_path):
    case = case_of(river_study(tmp_path, policies=rules(least={"min_rate": 0.1})))
    policy = typed(case.study.policies["least"], case, {"river: escapement": "100"})
    assert policy.rules["river"].own_rate == 0


SCHEDULE = [{"escapement": 3000, "max_rate": 0.7}, {"from_year": 2030, "rate": {0: 0.1, 9e3: 0.5}}]


@pytest.mark.parametrize("kind", ["default", "annual"])
def test_any_move_is_saved_as_the_policy_that_was_tried(tmp_path, kind):
    file, generator = DEFAULT_STUDY, np.random.default_rng(3)
    if kind == "annual":
        policies = rules(listed=SCHEDULE, one=SCHEDULE[0], ramp={"rate": SCHEDULE[1]["rate"]})
        river_study(tmp_path, policies=policies | {"closed": {}, "same": {"like": "one"}})
        file = tmp_path / "study.yaml"
    case, pins = case_of(study := nerka.load_study(file)), {}
    for like, policy in study.policies.items():
        assert typed(policy, case, {}).terms() == policy.terms()
        for _ in range(12):
            changes = {
                c.name: generator.choice(["", "0", f"{c.position * generator.uniform(0.8, 1):.7g}"])
                for c in controls_of(policy, case)
                if generator.random() < 2 / len(controls_of(policy, case))
            }
            try:
                pins[f"1.{len(pins)}0"] = Candidate(like, typed(policy, case, changes))
            except InputError:
                continue
    assert len({pin.policy.model_dump_json() for pin in pins.values()}) > 15
    saved = Saver(study, file, tmp_path, 7).save("mine", pins)
    assert saved.read_text().count("extends: bristol-bay\n") == (kind == "default")
    loaded = nerka.load_study(saved)
    assert loaded.replicates == 7
    assert {name: loaded.policies[name].terms() for name in pins} == {
        name: pin.policy.terms() for name, pin in pins.items()
    }


def test_nothing_is_saved_over_a_study_that_has_changed_meanwhile(project):
    study = project.load()
    project.edit("sd: 0.4", "sd: 0.5")
    saver = Saver(study, project.study, project.folder, study.replicates)
    with pytest.raises(InputError, match="has changed since"):
        saver.save("mine", {"a": Candidate("low", study.policies["low"])})
    assert not (project.folder / "mine.yaml").exists()


def test_a_study_that_only_has_a_bundled_ones_name_is_extended_by_its_file(tmp_path):
    (file := tmp_path / "a" / "link.yaml").parent.mkdir()
    (tmp_path / "real.yaml").write_text("extends: bristol-bay\nname: bristol-bay\nbacktest: {}")
    file.symlink_to(tmp_path / "real.yaml")
    study = nerka.load_study(file)
    pins = {"a": Candidate("beg", study.policies["beg"])}
    assert "extends: a/link.yaml" in Saver(study, file, tmp_path, 500).save("b", pins).read_text()
