"""The explorer in a browser."""

import http.client
import json
import socket

import pandas as pd
import psutil
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from nerka.summaries.catalog import CUBE_TABLES
from nerka.tables import read_table
from tests.explorer.driving import Tab, exploring
from tests.report.browser import chromium
from tests.simulation.rivers import river_study, rules, stated
from tests.support import cli

HOSTILE = "<img src=x onerror=alert(1)>"
GOAL = "Alder: goal"
SEARCH = (
    "{like: low, vary: {Alder: {min: 2e4, max: 9e4}}, maximize: catch, "
    "population: 4, generations: 1, replicates: 16}"
)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def served(_finished, tmp_path_factory):
    project = _finished.copy(tmp_path_factory.mktemp("explored") / "a project")
    project.edit("  high: {", f"  high: {{label: '{HOSTILE}', ")
    project.edit("years: 30", f"years: 30\ntitle: '</title>{HOSTILE}'")
    project.edit("summary:", f"search: {SEARCH}\nsummary:")  # which names a policy
    with exploring(project.folder, "study.yaml", "--out", "out") as (process, address):
        yield project, process, address


@pytest.fixture
def tab(browser, served):
    yield (tab := Tab(browser, served[2]))
    assert (tab.errors, tab.requests) == ([], [])
    tab.page.close()


def assert_a_run_gives(shown, folder, name, policies):
    """Each number on the page is in the run's tables, to every digit that those keep."""
    cli("run", f"{name}.yaml", cwd=folder)
    out = folder / "results" / name
    whole, parts = (read_table(out, t, CUBE_TABLES[t]) for t in ("horizons", "part_horizons"))
    table = pd.concat([whole.assign(kind="", name=""), parts])
    means = table.set_index(["policy", "kind", "name", "quantity", "horizon"])["policy_mean"]
    assert {column for column, *_ in shown} == policies.keys()
    assert len(shown) > 30
    for (column, *key), value in shown.items():
        assert value == pytest.approx(means[policies[column], *key], rel=1e-9, abs=0), key


def test_it_starts_with_the_runs_numbers_and_computes_nothing_again(tab, served, original):
    table = original.table("horizons").set_index(["policy", "quantity", "horizon"])["policy_mean"]
    assert tab.catch() == tab.catch("low") == pytest.approx(table["low", "catch", "long_run"])
    with tab.changing():
        tab.page.get_by_label("Start from").select_option(label=HOSTILE)
    assert tab.catch() == pytest.approx(table["high", "catch", "long_run"])
    assert served[0].seals() == original.seals()


def test_a_move_changes_the_numbers_and_the_point_and_reset_undoes_it(tab):
    point = tab.page.locator(".yours circle").last
    before, place = tab.numbers(), point.get_attribute("cy")
    tab.move(GOAL, "0.09 million")
    spawners = "Your policy", "stock", "Alder", "escapement", "long_run"
    assert tab.numbers()[spawners] > 1.3 * before[spawners]
    assert point.get_attribute("cy") != place
    assert tab.page.get_by_label(f"{GOAL}, slider").input_value() == "90000"
    with tab.changing():
        tab.page.get_by_role("button", name="Reset").click()
    assert (tab.numbers(), tab.box(GOAL).input_value()) == (before, "40,000")


def test_a_saved_study_gives_the_numbers_shown_and_no_file_is_overwritten(tab, served):
    folder = served[0].folder
    tab.move(GOAL, "55,500")
    tab.pin(pinned := "=1+1 <b>: {a}")
    with tab.changing():
        tab.page.get_by_label("Start from").select_option(label=HOSTILE)
    tab.move("Birch: share of the run", "33.3%")
    tab.move("Plants: capacity", "0.4")
    for name, answer in (("study", "exists"), ("../up", "letters"), ("two-rivers", "own name")):
        before = {file: file.read_bytes() for file in folder.parent.glob("**/*.yaml")}
        tab.save(name, answer)
        assert before == {file: file.read_bytes() for file in folder.parent.glob("**/*.yaml")}
    tab.save("mine", "Saved")
    policies = {"low": "low", pinned: pinned, "Your policy": "Candidate 1"}
    assert_a_run_gives(tab.numbers(), folder, "mine", policies)


def test_a_pin_can_be_started_from_and_removed(tab):
    tab.move(GOAL, "60000")
    tab.pin("sixty")
    tab.move(GOAL, "20000")
    tab.enter("Pin it, to compare", "SIXTY")
    tab.page.locator("#said .problem", has_text="already").wait_for()
    with tab.changing():
        tab.page.get_by_label("Start from").select_option(label="sixty")
    assert (tab.catch(), tab.box(GOAL).input_value()) == (tab.catch("sixty"), "60,000")
    with tab.changing():
        tab.page.get_by_role("button", name="Remove sixty").click()
    assert {column for column, *_ in tab.numbers()} == {"low", "Your policy"}


def test_two_tabs_do_not_disturb_each_other(tab, browser, served):
    other = Tab(browser, served[2])
    other.move(GOAL, "80000")
    theirs = other.numbers()
    tab.move(GOAL, "20000")
    tab.pin("mine")
    assert other.numbers() == theirs
    other.page.close()
    tab.move(GOAL, "80000")
    assert tab.catch() == theirs["Your policy", "", "", "catch", "long_run"]


def test_after_a_burst_of_moves_it_shows_the_last(tab):
    tab.move(GOAL, "77000")
    last = tab.numbers()
    tab.move(GOAL, "10000")
    tab.page.get_by_label(f"{GOAL}, slider").evaluate(
        """async slider => {
            for (let goal = 18000; goal <= 77000; goal += 1000) {
                slider.value = goal;
                slider.dispatchEvent(new Event("input", {bubbles: true}));
                await new Promise(done => setTimeout(done, 3));
            }
        }"""
    )
    catch = last["Your policy", "", "", "catch", "long_run"]
    tab.page.wait_for_selector(f'main:has(.ready) td[data-value="{catch!r}"]')
    tab.page.wait_for_timeout(500)
    assert tab.numbers() == last


def test_it_works_by_keyboard_at_a_tablets_width(browser, served):
    tab = Tab(browser, served[2], width=768, height=1024)
    page, before = tab.page, tab.catch()

    def tab_to(target):
        for _ in range(20):
            page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        pytest.fail("it cannot be reached")

    tab_to(page.get_by_label(f"{GOAL}, slider"))
    with tab.changing():
        page.keyboard.press("PageUp")
    assert tab.catch() != before
    tab_to(page.get_by_role("button", name="Pin"))
    with tab.changing():
        page.keyboard.press("Enter")
    assert tab.catch("Candidate 1") == tab.catch()
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    hidden = "all => all.map(each => each.scrollWidth - each.clientWidth)"
    assert max(page.eval_on_selector_all(".scroll, aside", hidden)) == 0
    page.close()


def test_an_impossible_value_gets_a_message_and_the_page_lives_on(tab):
    before = tab.catch()
    for text in ("-5", "1,6", "1e99", "__import__('os')", HOSTILE):
        tab.enter(GOAL, text)
        tab.page.locator("#status .problem", has_text=f"{GOAL} cannot be '{text}'").wait_for()
    tab.save("bad", "cannot be")
    tab.move(GOAL, "1.6")
    assert tab.catch() != before
    assert "Check the units" in tab.page.inner_text("#results")


def test_names_stay_text(tab):
    tab.pin(pinned := f'"><i>{HOSTILE}')
    assert tab.page.title() == f"</title>{HOSTILE}"
    assert pinned in tab.page.inner_text("#results")
    assert tab.page.locator("img, i").count() == 0


def test_a_message_that_the_page_would_not_send_is_refused(tab, served):
    files = sorted(served[0].folder.parent.rglob("*"))
    odd = [None, 7, -1, "../x", ["a"], {"name": "/tmp/x"}, {"start": 0, "texts": [1, {}, None]}]
    for name in ("begin", "unpin", "save", "scenario", "move"):
        for value in odd:
            send = f"Shiny.setInputValue('{name}', {json.dumps(value)}, {{priority: 'event'}})"
            tab.page.evaluate(send)
    tab.page.wait_for_selector("#status .problem")
    tab.page.evaluate("Shiny.setInputValue('scenario', '0')")
    tab.move(GOAL, "50000")
    assert sorted(served[0].folder.parent.rglob("*")) == files


def test_it_listens_on_loopback_and_refuses_another_host_or_origin(served):
    _, process, address = served
    [(host, port)] = [c.laddr for c in psutil.Process(process.pid).net_connections() if not c.raddr]
    assert address == f"http://127.0.0.1:{port}/" == f"http://{host}:{port}/"

    def status(method="GET", path="/", **headers):
        connection = http.client.HTTPConnection(host, port)
        connection.request(method, path, headers=headers)
        with connection.getresponse() as response:
            connection.close()
            return response.status

    assert status() == status(Host=f"localhost:{port}") == status(Origin=address[:-1]) == 200
    assert status(Host=f"rebound.example:{port}") == status(Host="127.0.0.1:1") == 403
    assert status(Origin="http://other.example") == status(Origin="null") == status("POST") == 403
    assert status(path="/../app.py") == status(path="/%2e%2e/app.py") == 404
    with connect(own := f"ws://{host}:{port}/websocket/", origin=address[:-1], proxy=None):
        pass
    for origin in ("http://other.example", "http://127.0.0.1:1", None):
        with pytest.raises(InvalidStatus, match="403"), connect(own, origin=origin, proxy=None):
            pass


def test_an_annual_fishery_is_fitted_first_and_saved_in_its_scenario(browser, tmp_path):
    river_study(
        tmp_path,
        replicates=40,
        years=40,
        report=False,
        stocks={"Alder": stated(sigma=0.5), "Birch": stated(0.8, sigma=0.5)},
        fisheries={"river": {"sectors": {"village": {"need": 500}, "fleet": {}}}},
        policies=rules(ramp={"rate": {5000: 0, 30000: 0.6}}),
        summary={"benchmarks": {"lower": {"s_gen": 1}}},
        scenarios={"warm": {"stocks": {"Alder": {"parameters": {"a": 1.0}}}}},
    )
    with exploring(tmp_path, "study.yaml") as (_, address):
        tab = Tab(browser, address)
        usual = tab.catch()
        with tab.changing():
            tab.page.get_by_label("Scenario", exact=True).select_option(label="warm")
        assert tab.catch() == tab.catch("ramp") < 0.9 * usual
        tab.enter("river: rate 2, at a forecast of", "4000")
        tab.page.locator("#status .problem", has_text="out of order").wait_for()
        tab.move("river: rate 2, at a forecast of", "20k")
        tab.move("river: largest catch", "6000")
        tab.page.get_by_label("with this scenario as its model").check()
        tab.save("warm rule", "Saved")
        shown = tab.numbers()
        assert (tab.errors, tab.requests) == ([], [])
    tab.page.wait_for_selector("#lost")
    assert not list(tmp_path.glob("results/*/tables"))
    assert "in the scenario warm" in (tmp_path / "warm rule.yaml").read_text()
    assert_a_run_gives(shown, tmp_path, "warm rule", {"ramp": "ramp", "Your policy": "Candidate 1"})


def test_a_changed_study_is_explored_without_taking_down_its_last_results(browser, finished):
    finished.edit("cv: {a: 0.1,", "cv: {a: 0.2,")
    before = {file: file.read_bytes() for file in finished.out.glob("tables/*")}
    with exploring(finished.folder, "study.yaml", "--out", "out") as (process, address):
        tab = Tab(browser, address)
        tab.move(GOAL, "50000")
        finished.edit("Alder,1990,", "Alder,1990,1", "broods.csv")
        tab.save("mine", "A table or a goal function has changed")
        tab.page.close()
    assert process.returncode == 0
    assert before == {file: file.read_bytes() for file in finished.out.glob("tables/*")}


def test_a_port_in_use_or_a_study_with_no_policy_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = cli("explore", "--port", taken.getsockname()[1], expect=2, cwd=tmp_path)
    assert "address already in use" in refused.stderr
    assert "no policies" in cli("explore", "emergency-order-2015", expect=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())
