"""`nerka explore`, started and used as a user would."""

import re
import signal
import subprocess
import sys
from contextlib import contextmanager

from tests.report.browser import visit

_NUMBERS = """() => [...document.querySelectorAll("#results tbody tr")].flatMap(row => {
    const table = row.closest("table"), names = table.querySelectorAll("thead th");
    const {kind, name, quantity} = row.dataset;
    return [...row.querySelectorAll("td")].map((cell, i) => [
        names[i + 1].textContent, kind, name, quantity, table.dataset.horizon, cell.dataset.value,
    ]);
})"""


@contextmanager
def exploring(folder, *arguments, command=(sys.executable, "-m", "nerka"), **options):
    """The process, and the address that it printed first."""
    command = [*command, "explore", *map(str, arguments), "--no-browser"]
    with (
        (folder / "explorer.log").open("w+") as log,
        subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=log, text=True, **options
        ) as process,
    ):
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.send_signal(signal.SIGTERM)
            process.wait(30)
        log.seek(0)
        assert "Traceback" not in (said := log.read()), said


class Tab:
    """One open page, once it has numbers."""

    def __init__(self, browser, address, width=1400, height=900):
        size = {"width": width, "height": height}
        self.page, self.errors, self.requests = visit(browser, address, viewport=size)
        state = self.page.wait_for_selector("#status .ready, .problem:visible", timeout=120_000)
        assert state.get_attribute("class") == "ready", state.inner_text()

    def numbers(self):
        """By column, kind, name, quantity and horizon."""
        return {tuple(key): float(value) for *key, value in self.page.evaluate(_NUMBERS)}

    def catch(self, column="Your policy"):
        return self.numbers()[column, "", "", "catch", "long_run"]

    @contextmanager
    def changing(self):
        """Wait afterwards for other numbers, that are those of the controls."""
        self.page.evaluate("window.before = document.getElementById('results').innerHTML")
        yield
        self.page.locator("#results").evaluate(
            """results => new Promise(done => {
                const look = () => results.innerHTML !== window.before
                    && document.querySelector("#status .ready") ? done() : setTimeout(look, 5);
                look();
                setTimeout(done, 20000);
            })"""
        )
        assert self.page.evaluate("document.getElementById('results').innerHTML !== before")

    def box(self, name):
        return self.page.get_by_label(name, exact=True).and_(self.page.locator("[type=text]"))

    def enter(self, name, text):
        self.box(name).fill(text)
        self.box(name).press("Enter")

    def move(self, name, text):
        with self.changing():
            self.enter(name, text)

    def pin(self, name):
        with self.changing():
            self.enter("Pin it, to compare", name)

    def save(self, name, answer):
        self.enter("Save as a study", name)
        self.page.locator("#said", has_text=re.compile(answer)).wait_for()
