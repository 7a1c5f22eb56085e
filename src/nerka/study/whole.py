"""The class of a whole study: what the analyses share, and the section of each."""

from importlib import import_module

from nerka.analyses import ANALYSES
from nerka.settings import schema
from nerka.settings.stocks import DirichletAges
from nerka.summaries.catalog import FIT_TABLES
from nerka.tables import Layout

_PARTS = [import_module(f"nerka.analyses.{name}.settings").Study for name in ANALYSES]


class Study(*reversed(_PARTS), schema.Study):  # type: ignore[misc]
    """A fishery, the policies to compare in it, and how to compare them."""

    def tables(self) -> dict[str, Layout]:
        """With those of the fits."""
        stocks, own = self.stocks.values(), dict(FIT_TABLES)
        if not any(isinstance(stock.ages, DirichletAges) for stock in stocks):
            del own["age_distributions"]
        fitted = any(stock.model != "none" for stock in stocks) or self.variants()
        return super().tables() | (own if fitted else {})
