"""Put each posterior under its stock's name, and tabulate the fits."""

from nerka.pipeline.context import Context
from nerka.summaries.fits import age_table, summarize_fits
from nerka.tables import read_fit, write_tables


def run(job: Context) -> None:
    """Write `posterior/` and the tables of the fits."""
    for item in job.pending():
        about, folders = job.product(item).arguments, job.inputs(item)
        tables = summarize_fits(
            (about[need.key]["scenario"], read_fit(at)) for need, at in folders.items()
        )
        if dirichlets := job.case(item).dirichlets:
            tables["age_distributions"] = age_table(dirichlets)
        with job.writing(item) as draft:
            for need, folder in folders.items():
                checksum = job.results.place(need).checksums()["posterior.nc"]
                draft.link(folder / "posterior.nc", about[need.key]["file"], checksum)
            write_tables(tables, draft.folder)
