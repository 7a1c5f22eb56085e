"""Put each posterior under its stock's name, and tabulate the fits."""

import shutil

from nerka.pipeline.stored import load_fit
from nerka.pipeline.work import Work
from nerka.settings.schema import Study
from nerka.summaries.fits import age_table, summarize_fits
from nerka.tables import write_tables


def publish_fits(work: Work[Study]) -> None:
    """Write `posterior/` and the tables of the fits."""
    fits = [(work.arguments[fit.item.key], fit.folder) for fit in work.inputs()]
    tables = summarize_fits((about["scenario"], load_fit(folder)) for about, folder in fits)
    if work.case.dirichlets:
        tables["age_distributions"] = age_table(work.case.dirichlets)
    with work.writing() as draft:
        for about, folder in fits:
            # Snakemake touches what it has made, and through a link that would touch the fit.
            (file := draft.folder / about["file"]).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(folder / "posterior.nc", file)
        write_tables(tables, work.product.tables, draft.folder)
