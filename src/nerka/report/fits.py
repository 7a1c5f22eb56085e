"""What the report says of the fits."""

import pandas as pd

from nerka.errors import listing
from nerka.report.results import FITS, Finding, Grid, Run, figure, groups, records
from nerka.settings.schema import BASE, Study


def _unconverged(run: Run[Study]) -> list[str]:
    return [
        f"the fit of {fit['stock']} has not converged, though it was run longer ({fit['model']}"
        f"{'' if fit['scenario'] == BASE else ' in ' + fit['scenario']}: {fit['warning']}). Do "
        "not rely on these "
        "results. Raise fitting.draws and fitting.warmup, or try a simpler model or firmer priors."
        for fit in records(run["fit_diagnostics"])
        if fit["warning"]
    ]


def _unstable(run: Run[Study]) -> list[str]:
    unstable = groups(run.rows("fit_parameters", mean_unstable=True), "parameter")
    return [
        f"in fit_parameters, the mean of {name} is ruled by a few draws for {fits_named(rows)}. "
        "Use its median, q50."
        for name, rows in unstable.items()
    ]


def fits_named(rows: pd.DataFrame) -> str:
    """The stocks and models of some rows, each pair once."""
    return listing(dict.fromkeys(f"{r['stock']} ({r['model']})" for r in records(rows)))


def finding(run: Run[Study]) -> Finding:
    """The sampler's diagnostics."""
    table = run["fit_diagnostics"]
    sampled = table[table["r_hat"].notna()]
    sentences = [
        f"{(sampled['warning'] == '').sum()} of {len(sampled)} sampled fits have converged."
    ] * bool(len(sampled))
    rows = [
        [
            r["stock"] + ("" if r["scenario"] == BASE else f" ({r['scenario']})"),
            r["model"],
            str(r["broods"]),
            figure(r["r_hat"], 4),
            figure(r["ess_bulk"]),
            figure(r["divergences"], 1),
            r["warning"],
        ]
        for r in records(table)
    ]
    header = ["Stock", "Model", "Broods", "R-hat", "Bulk ESS", "Divergences", "Warning"]
    grids = [Grid("Diagnostics", header, rows)]
    return Finding(FITS, sentences, grids, "", _unconverged(run), asides=_unstable(run))
