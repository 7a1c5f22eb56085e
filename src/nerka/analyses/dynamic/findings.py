"""What dynamic programming found."""

from nerka.analyses.dynamic.settings import Study
from nerka.report.results import Finding, Run, Section, amount

SECTION = Section(80, "optimal", "The best catch at each run")


def finding(run: Run[Study]) -> Finding:
    """The shape of the best rule for each objective."""
    sentences = []
    for objective, own in run["optimal_catch"].groupby("objective", sort=False):
        name, fished = str(objective).replace("_", " "), own[own["catch"] > 0]
        if fished.empty:
            sentences.append(f"For the most {name}, it never pays to fish.")
            continue
        last = own.iloc[-1]
        sentences.append(
            f"For the most {name}, fishing begins at a run of {amount(fished['run'].iloc[0])}. "
            f"At a run of {amount(last['run'])}, the catch is {amount(last['catch'])}."
        )
    return Finding(SECTION, sentences)
