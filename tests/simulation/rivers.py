"""Small studies with annual fisheries, written as a user would write them."""

import json

import nerka


def stated(a=1.5, beta=1e-4, sigma=0, **keys):
    """A stock whose fish return at 4 and 5."""
    parameters = {"a": a, "beta": beta, "sigma": sigma} | keys.pop("parameters", {})
    stock = {
        "model": "stated",
        "parameters": {k: v for k, v in parameters.items() if v is not None},
    }
    return stock | {"ages": {4: 0.5, 5: 0.5}, "start_escapement": 5000} | keys


def pink(**keys):
    """A stock with odd years alone."""
    return stated(**{"ages": {2: 1}, "start_escapement": [5000, 0]} | keys)


def drawn(**keys):
    """A stock whose posterior is in `draws.csv`."""
    stock = {"model": "draws", "draws": {"file": "draws.csv"}}
    return stock | {"ages": {4: 1}, "start_escapement": 5000} | keys


def rules(**by_policy):
    """Policies, each with one rule for the fishery `river`."""
    return {name: {"rules": {"river": rule}} for name, rule in by_policy.items()}


def river_study(folder, *overrides, **keys):
    """From 2025, with one noiseless stock in one fishery, unless `keys` say otherwise."""
    values = {
        "first_year": 2025,
        "years": 20,
        "replicates": 1,
        "stocks": {"Alder": stated()},
        "fisheries": {"river": {}},
        "policies": rules(fixed={"rate": 0.4}),
        "fitting": {"chains": 2, "draws": 200},
    }
    (folder / "study.yaml").write_text(json.dumps(values | keys, indent=1))
    return nerka.load_study(folder / "study.yaml", overrides=overrides)
