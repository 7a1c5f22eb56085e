// Sends what the user does to the Shiny session. The server does all the reading and checking.
"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const send = (name, value) => Shiny.setInputValue(name, value, { priority: "event" });
  const TYPING_MS = 600; // so that "1.6 million" is not simulated as 1, and then as 1.6
  let typing;

  function move() {
    clearTimeout(typing);
    const controls = document.querySelector("[data-start]");
    if (!controls) return;
    const texts = [...controls.querySelectorAll("[type=text]")].map((box) => box.value);
    Shiny.setInputValue("move", { start: Number(controls.dataset.start), texts });
  }

  // Only for where the slider sits.
  function position(text) {
    const size = /m/i.test(text) ? 1e6 : /[kt]/i.test(text) ? 1e3 : 1;
    return parseFloat(text.replace(/[, ]/g, "")) * size;
  }

  byId("controls").addEventListener("input", ({ target }) => {
    const [box, slider] = target.parentElement.querySelectorAll("input");
    if (target === slider) {
      box.value = Number(slider.value).toLocaleString("en-US", { maximumFractionDigits: 6 });
      move();
    } else {
      if (Number.isFinite(position(box.value))) slider.value = position(box.value);
      clearTimeout(typing);
      typing = setTimeout(move, TYPING_MS);
    }
  });
  byId("controls").addEventListener("change", move);

  function begin() {
    byId("origin").value ||= "0"; // It was a pin that has been removed.
    send("begin", byId("origin").value);
  }
  byId("origin").addEventListener("change", begin);
  byId("reset").addEventListener("click", begin);

  function switchScenario() {
    const chosen = byId("world").selectedOptions[0];
    byId("supposes").textContent = chosen.dataset.says;
    byId("as-model-line").hidden = chosen.value === "0";
    Shiny.setInputValue("scenario", chosen.value);
  }
  byId("world").addEventListener("change", switchScenario);

  function onSubmit(form, action) {
    byId(form).addEventListener("submit", (event) => {
      event.preventDefault();
      move();
      action();
    });
  }
  onSubmit("pin-form", () => send("pin", byId("pin-name").value));
  onSubmit("save-form", () =>
    send("save", { name: byId("study-name").value, as_model: byId("as-model").checked }),
  );
  byId("pinned").addEventListener("click", ({ target }) => {
    if (!target.matches("button")) return;
    send("unpin", target.value);
    byId("pin-name").focus();
  });

  // The pins can be started from too. They follow the study's policies in the list.
  new MutationObserver(() => {
    const [origin, group] = [byId("origin"), byId("pinned-origins")];
    const [first, chosen] = [origin.length - group.children.length, origin.selectedOptions[0]];
    const names = [...byId("pinned").querySelectorAll("button")].map((button) => button.value);
    const wasPin = chosen?.parentElement === group;
    group.replaceChildren(...names.map((name, index) => new Option(name, first + index)));
    group.hidden = !names.length;
    if (wasPin) origin.value = names.includes(chosen.text) ? first + names.indexOf(chosen.text) : "";
    if (names.includes(byId("pin-name").value.trim())) byId("pin-name").value = "";
  }).observe(byId("pinned"), { childList: true });

  $(document).on("shiny:sessioninitialized", switchScenario);
  $(document).on("shiny:disconnected", () => (byId("lost").hidden = false));
})();
