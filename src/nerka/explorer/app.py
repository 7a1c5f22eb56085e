"""The Shiny app. Each open page has a session, with its own candidate and pins.

A page sends places in lists, the texts of its boxes, and names. Whatever else comes is refused.
"""

import asyncio
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import jinja2
from shiny import App, Inputs, reactive, render, req, ui

from nerka.errors import InputError
from nerka.explorer import plot
from nerka.explorer.controls import controls_of, moved
from nerka.explorer.saving import Saver, new_name
from nerka.explorer.trials import Candidate, Trials
from nerka.explorer.view import YOURS, Answer, Question, answer
from nerka.report.changes import CLOSE_MEANS
from nerka.report.policies import what_it_does
from nerka.settings.schema import BASE

HERE = Path(__file__).parent
MOST_PINS = 6
Choice = TypeVar("Choice")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(HERE), autoescape=True, undefined=jinja2.StrictUndefined
)


class Start(NamedTuple):
    """What the controls were made from. A move that has another `number` is of older ones."""

    number: int
    candidate: Candidate


def _html(macro: str, *arguments: object) -> ui.HTML:
    parts = _TEMPLATES.get_template("parts.html", globals={"frame": plot, "close": CLOSE_MEANS})
    return ui.HTML(str(getattr(parts.module, macro)(*arguments)))


def _chosen(choices: Sequence[Choice], place: object) -> Choice:
    places = {str(index): each for index, each in enumerate(choices)}
    if str(place) not in places:
        raise InputError("The page asked for something that is not there. Load it again.")
    return places[str(place)]


def _field(message: object, name: str) -> object:
    return message.get(name) if isinstance(message, dict) else None


def make_app(trials: Trials, saver: Saver) -> App:
    """It can be served before the trials are ready."""
    page = ui.page_html(str(_html("page", trials.study, trials.replicates)))
    app = App(page, lambda input: _serve(trials, saver, input), static_assets=HERE / "static")
    app.sanitize_errors = True
    return app


def _serve(trials: Trials, saver: Saver, sent: Inputs) -> None:
    study, case = trials.study, trials.cases[BASE]
    own = [Candidate(name, policy) for name, policy in study.policies.items()]
    start = reactive.value(Start(0, Candidate(study.baseline, study.policies[study.baseline])))
    pins = reactive.value[dict[str, Candidate]]({})
    notice = reactive.value(("", ""))  # its kind, and its text
    shown = reactive.value[Answer | None](None)
    failed = reactive.value[tuple[Question, str] | None](None)

    @reactive.calc
    def question() -> Question | str:
        """Or why there is none."""
        number, (like, policy) = start()
        try:
            if sent.move.is_set() and _field(sent.move(), "start") == number:
                policy = moved(policy, case, _field(sent.move(), "texts"))
            return Question(
                _chosen([*trials.cases], sent.scenario()), Candidate(like, policy), pins()
            )
        except InputError as error:
            return str(error)

    def valid_question() -> Question:
        if isinstance(asked := question(), str):
            raise InputError(asked)
        return asked

    @reactive.extended_task
    async def simulate(asked: Question) -> Answer | tuple[Question, str]:
        while not trials.is_ready:
            await asyncio.sleep(0.1)
        try:
            return await asyncio.to_thread(answer, trials, asked)
        except Exception as error:  # The next move may do better.
            return asked, f"This could not be simulated: {str(error) or type(error).__name__}"

    @reactive.effect
    def _keep_up() -> None:
        """One simulation at a time, and then only the latest move's."""
        asked, state, last = question(), simulate.status(), None
        if state == "success":
            done = simulate.result()
            last = done[0]
            shown.set(done) if isinstance(done, Answer) else failed.set(done)
        if state in ("initial", "success") and isinstance(asked, Question) and asked != last:
            simulate.invoke(asked)

    @reactive.effect(priority=1)  # before a button's effect, if the two come together
    @reactive.event(sent.move, sent.scenario)
    def _drop_notice() -> None:
        notice.set(("", ""))

    def on(event: str) -> Callable[[Callable[[Any], str]], object]:
        """Do something when a button is pressed, and say what came of it."""

        def bind(action: Callable[[Any], str]) -> object:
            @reactive.effect
            @reactive.event(sent[event])
            def _() -> None:
                try:
                    notice.set(("done", action(sent[event]())))
                except InputError as error:
                    notice.set(("problem", str(error)))

            return _

        return bind

    @on("begin")
    def _begin(place: object) -> str:
        start.set(Start(start().number + 1, _chosen([*own, *pins().values()], place)))
        return ""

    @on("pin")
    def _pin(given: object) -> str:
        if len(pins()) == MOST_PINS:
            raise InputError(f"At most {MOST_PINS} can be pinned. Remove one.")
        pins.set(pins() | {(name := name_for(given)): valid_question().candidate})
        return f"Pinned {name}."

    def name_for(given: object) -> str:
        taken = [YOURS, *pins(), *study.policies, *(p.label or "" for p in study.policies.values())]
        free = (f"Candidate {n}" for n in range(1, 1000))
        usual = next(name for name in free if name.casefold() not in map(str.casefold, taken))
        return new_name(given or usual, taken)

    @on("unpin")
    def _unpin(name: object) -> str:
        pins.set({other: pin for other, pin in pins().items() if other != name})
        return ""

    @on("save")
    def _save(message: object) -> str:
        asked, candidates = valid_question(), dict(pins())
        known = [each.policy.terms() for each in (*own, *candidates.values())]
        if asked.candidate.policy.terms() not in known:
            candidates[name_for("")] = asked.candidate
        if not candidates:
            raise InputError("There is nothing new to save. Move a control, or pin a candidate.")
        scenario = asked.scenario if _field(message, "as_model") is True else BASE
        trials.check_files()
        file = saver.save(_field(message, "name"), candidates, scenario)
        return f"Saved {file}. For its full report: nerka run {shlex.quote(file.name)}"

    @render.ui
    def controls() -> ui.HTML:
        return _html("controls", start().number, controls_of(start().candidate.policy, case))

    @render.ui
    def pinned() -> ui.HTML:
        return _html(
            "pinned", {name: what_it_does(pin.policy, study) for name, pin in pins().items()}
        )

    @render.ui
    def said() -> ui.HTML:
        return _html("message", *notice())

    @render.ui
    def status() -> ui.HTML:
        asked, last, failure = question(), shown(), failed()
        if isinstance(asked, str):
            return _html("message", "problem", asked)
        if last and last.question == asked:
            return _html("message", "ready", last.summary)
        if failure and failure[0] == asked:
            return _html("message", "problem", failure[1])
        return _html("message", "working", last.summary if last else _WAIT)

    @render.ui
    def results() -> ui.HTML:
        return _html("results", req(shown()), trials.warnings, bool(study.prices))


_WAIT = "Making the fits and the futures. The first time, this can take a minute or more."
