"""A user's program, written against this release. It runs beside the study, and prints JSON."""

import json
from pathlib import Path

import nerka

study = nerka.load_study("study.yaml", overrides=["replicates=20", "search=null"])
fits = nerka.fit(study)
futures = nerka.draw_futures(study, fits)
cube = nerka.simulate(study, futures)
tables = nerka.summarize(study, cube)
stored = nerka.open_cube("out", chunks=None)
plan = json.loads(Path("out", "plan.json").read_text())
try:
    nerka.load_study("study.yaml", overrides=["hindcast.goals.2001.Aldr=1"])
except nerka.InputError as error:
    refused = "Did you mean 'Alder'" in str(error)

facts = {
    "study": [study.name, study.baseline, study.burn_in_years, study.hindcast.first_year],
    "posterior": sorted(fits["Alder"]["posterior"].data_vars),
    "futures": sorted(futures.data_vars),
    "cube": {name: values.dims for name, values in cube.data_vars.items()},
    "tables": sorted(tables),
    "plan": [plan["cases"][""]["study"]["search"]["like"], plan["cases"][""]["files"][0]],
    "refused": refused,
}
numbers = [
    *tables["bay_summary"].query("quantity == 'catch'")["mean"],
    *stored["escapement"].mean(("replicate", "year")).values.ravel().tolist(),
]
print(json.dumps({"facts": facts, "numbers": numbers}, indent=1))
