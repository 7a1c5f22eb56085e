"""A run table as the observations of the state-space model."""

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from nerka.errors import InputError
from nerka.fitting.indices import Index, calibrated, indices_in
from nerka.reading.options import INDEX, INDEX_CV
from nerka.reading.records import Floats, Records, spans
from nerka.settings.priors import ObservationErrors

FEWEST_YEARS = 12
# A count that is called exact still gets this much room, for the sampler cannot walk a ridge.
LEAST_CV = 0.01
# More fish than this in a year's age columns are the run itself, and not a sample of it.
LARGEST_SAMPLE = 5000


class Observations(BaseModel):
    """By calendar year, skipping only those of an absent line. Zero stands for not observed."""

    first_year: int
    stride: int = 1  # the years from one to the next
    ages: list[int]
    escapement: list[float]
    catch: list[float]
    cv_escapement: list[float]
    cv_catch: list[float]
    age_counts: list[list[float]]  # (year, age)
    indices: dict[str, Index] = {}

    @property
    def years(self) -> range:
        """The year of each observation."""
        return range(self.first_year, self.first_year + self.stride * len(self.catch), self.stride)

    @property
    def rough_escapement(self) -> Floats:
        """The counts, and in their gaps what the indices suggest."""
        escapement = np.array(self.escapement)
        for _, index in sorted(self.indices.items()):
            escapement = np.where(
                escapement > 0, escapement, np.divide(index.values, index.rough_q)
            )
        return escapement

    def known(self, what: str) -> Floats:
        """The observed escapements, or the runs of the years with both escapement and catch."""
        escapement, catch = self.rough_escapement, np.array(self.catch)
        if what == "escapement":
            return np.asarray(escapement[escapement > 0])
        return np.asarray((escapement + catch)[(escapement > 0) & (catch > 0)])


def observations(
    records: Records,
    first: int | None,
    last: int | None,
    usual: ObservationErrors,
    notes: list[str],
) -> Observations:
    """The years of the broods from `first` to `last`, and of their returns."""
    if records.layout != "run":
        raise InputError(
            f"model 'state-space' needs a run table, with each calendar year's escapement, catch "
            f"or run, and ages. {records.source} is not one. Use 'ricker-ar1'."
        )
    keep = (records.years >= (first or 0)) & (records.years <= (last or 9999) + max(records.ages))
    ages = np.array(records.ages)
    seen = np.isfinite([records.escapement, *indices_in(records.extras).values()]).any(axis=0)
    stride, in_line = _line(records, np.asarray(seen))
    if (strays := keep & ~in_line & (records.extras["catch"] > 0)).any():
        notes.append(
            f"only one line has escapements, so the catch of {spans(records.years[strays])} is "
            "left out."
        )
    keep, own_ages = keep & in_line, ages % stride == 0
    years, unknown = records.years[keep], np.full(keep.sum(), np.nan)
    if last and len(years) and years[-1] > last + min(records.ages):
        notes.append(
            f"the runs to {years[-1]} are needed for the brood of {last}, so the younger fish of "
            "the next broods are fitted too."
        )
    given = {name: values[keep] for name, values in records.extras.items()}
    filled, rough_q = calibrated(records.escapement[keep], indices_in(given))
    given["run"] = np.where(np.isnan(given["run"]), filled + given["catch"], given["run"])
    counts = {"escapement": records.escapement[keep], "catch": given["catch"], "run": given["run"]}
    both = np.isfinite(filled + counts["catch"])
    if both.sum() < max(FEWEST_YEARS, 0.6 * len(years)):
        raise InputError(
            f"model 'state-space' needs escapement and catch in {FEWEST_YEARS} years or "
            "more, and in "
            f"most years. {records.source} has them in {both.sum()} of {len(years)}. Name "
            "any indices of the escapement, with --index or 'indices'; or use 'ricker-ar1'."
        )
    cv_roles = {name: f"cv_{name}" for name in counts} | {INDEX + n: INDEX_CV + n for n in rough_q}
    for name, role in cv_roles.items():
        for year in years[given.get(role, unknown) > 2][:1]:
            raise InputError(
                f"{records.source}: the {name}'s CV in {year} is above 2. Write 20% as 0.2."
            )

    def completed(name: str, values: Floats, cv: Floats, taken: float) -> Floats:
        if (lacking := np.isnan(cv) & (values > 0)).any():
            notes.append(
                f"the {name} of {spans(years[lacking])} has no CV, so it is taken as {taken:g}."
            )
        return np.asarray(np.maximum(np.nan_to_num(cv, nan=taken), LEAST_CV))

    variance = {name: (given.get(f"cv_{name}", unknown) * counts[name]) ** 2 for name in counts}
    cvs = {}
    for name, other in (("escapement", "catch"), ("catch", "escapement")):
        derived = variance["run"] - variance[other]
        own = np.where(np.isnan(variance[name]), np.maximum(derived, 0), variance[name])
        cv = np.sqrt(own) / np.maximum(counts[name], 1)
        cvs[name] = completed(name, counts[name], cv, getattr(usual, f"cv_{name}"))
    indices = {}
    for name, values in indices_in(given).items():
        cv = completed(
            INDEX + name, values, given.get(INDEX_CV + name, unknown), usual.cv_escapement
        )
        indices[name] = Index(
            values=np.nan_to_num(values).tolist(), cv=cv.tolist(), rough_q=rough_q[name]
        )
    # A lognormal cannot be zero, so no catch is taken as a thousandth of the run, roughly.
    none = counts["catch"] == 0
    catch = np.where(none, 1e-3 * np.nanmedian(counts["run"]), counts["catch"])
    sizes = _sample_sizes(given, usual, notes if own_ages.sum() > 1 else [])
    return Observations(
        first_year=years[0],
        stride=stride,
        ages=ages[own_ages].tolist(),
        escapement=np.nan_to_num(counts["escapement"]).tolist(),
        catch=np.nan_to_num(catch).tolist(),
        cv_escapement=cvs["escapement"].tolist(),
        cv_catch=np.where(none, 1, cvs["catch"]).tolist(),
        age_counts=np.nan_to_num(records.age_shares[keep][:, own_ages] * sizes[:, None]).tolist(),
        indices=indices,
    )


def _line(records: Records, counted: NDArray[np.bool_]) -> tuple[int, NDArray[np.bool_]]:
    """The years between runs, which are more than 1 if only one line has fish; and its years."""
    years = records.years[counted]
    ages = np.array(records.ages)[np.nansum(records.age_shares, axis=0) > 0]
    if not (len(years) and len(ages)):
        return 1, np.ones_like(counted)
    stride = int(np.gcd.reduce([*np.diff(years), *ages]))
    return stride, (records.years - years[0]) % stride == 0


def _sample_sizes(given: dict[str, Floats], usual: ObservationErrors, notes: list[str]) -> Floats:
    total = given["age_total"]
    typical = np.nanmedian(total) if np.isfinite(total).any() else 1
    is_sample = 3 < typical < LARGEST_SAMPLE and typical < 0.5 * np.nanmedian(given["run"])
    sizes = given.get("sample_size", total if is_sample else np.full(len(total), np.nan))
    if (np.isnan(sizes) & np.isfinite(total)).any():
        notes.append(f"an age sample of no stated size is taken as {usual.sample_size:g} fish.")
    return np.nan_to_num(sizes, nan=usual.sample_size)
