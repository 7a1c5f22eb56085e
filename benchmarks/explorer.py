"""The explorer on the default study, in Chromium, from an empty folder and cache."""

import os
import statistics
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.measure import GIGABYTE, finish, report
from tests.explorer.driving import Tab, exploring
from tests.report.browser import chromium

# Each move is to a goal that has not been tried, and ends when the browser has drawn its numbers.
MOVES = """async slider => {
    const times = [], results = document.getElementById("results");
    for (let move = 1; move <= 40; move++) {
        const began = performance.now(), shown = new Promise(done =>
            new MutationObserver(done).observe(results, {childList: true}));
        slider.value = 1150000 + 50000 * move;
        slider.dispatchEvent(new Event("input", {bubbles: true}));
        await shown;
        await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        times.push((performance.now() - began) / 1000);
    }
    return times;
}"""


def main() -> None:
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        environment = os.environ | {"NERKA_CACHE": str(Path(name, "cache"))}
        for start in ("With no fits, and nothing compiled", "Started again"):
            began = time.perf_counter()
            with exploring(Path(name), env=environment) as (process, address):
                tab = Tab(browser, address)
                report(f"{start}: the first numbers", time.perf_counter() - began, "s")
                times = tab.page.get_by_label("Egegik: goal, slider").evaluate(MOVES)
                report(
                    "  from a move to new numbers, median", statistics.median(times), "s", most=0.3
                )
                report("  and the slowest of 40", max(times), "s")
                held = psutil.Process(process.pid).memory_info().rss
                report("  its memory after them", held / GIGABYTE, "GB", most=1)
                tab.page.close()
    finish()


if __name__ == "__main__":
    main()
