"""The study's `policy_grid`."""

from nerka.settings import schema
from nerka.settings.base import Amount, Name, Positive, Section, Share
from nerka.settings.consistency import unknown
from nerka.settings.economics import Numbers, ValuedStudy, listed
from nerka.settings.policies import RateOf
from nerka.settings.schema import Problems
from nerka.settings.stocks import SampledModel
from nerka.settings.variants import with_model
from nerka.tables import Layout, layout

MOST_RULES = 200_000


def _by_sector(*columns: str) -> str:
    return " ".join(f"{c}_{sector}" for c in columns for sector in ("processor", "drift", "set"))


TABLES = {
    "policy_grid": layout(
        "stock$ model$ floor rate",
        f"mean_catch mean_escapement {_by_sector('npv')} relative_catch "
        f"{_by_sector('relative_npv')}",
    ),
    "yield_ranges": layout("stock$ model$ method$", "low best high mean_catch"),
    "capacity": layout(
        "stock$ model$ ceiling",
        f"{_by_sector('npv')} drift_permits set_permits shore_plants floating_plants "
        f"{_by_sector('best', 'floor', 'rate')}",
    ),
    "sensitivity": layout("stock$ model$ setting$ value ceiling", "sector$ npv best"),
}


class GridStock(Section):
    """One stock's part in a grid."""

    scale: Positive = 1
    """What the floors and ceilings are multiplied by for this stock."""
    other_catch: Amount = 0
    """The rest of the fishery's yearly catch, which also bears on the price."""
    drift_share: Share = 1
    """The share of the catch that goes to drift nets. Set nets take the rest."""


class PolicyGrid(Section):
    """Every annual rule of some floors and rates, for each stock alone. Only means are kept."""

    floors: Numbers
    """The floors, in fish."""
    rates: Numbers
    """The harvest rates."""
    ceilings: Numbers | None = None
    """Capacities, in fish a year, at each of which to find the best rule. It needs `economics`."""
    rate_of: RateOf = "excess"
    """The form of the rule, as for an annual rule in a policy."""
    models: list[SampledModel] = []
    """The models under which to try each stock. Default: its own."""
    stocks: dict[Name, GridStock] = {}
    """The stocks to try. Default: all."""
    costed_capacity: Amount = 0
    """The capacity, in fish, whose fixed costs are charged to the rules that have no ceiling."""

    @property
    def rules(self) -> int:
        """How many rules each stock is tried under."""
        return (
            len(listed(self.floors))
            * len(listed(self.rates))
            * (1 + len(listed(self.ceilings or [])))
        )


class Study(ValuedStudy):
    """A study that can ask for a grid of annual rules."""

    policy_grid: PolicyGrid | None = None
    """Ask for a grid of annual rules."""

    def problems(self) -> Problems:
        yield from super().problems()
        if (grid := self.policy_grid) is None:
            return
        yield from unknown(("policy_grid", "stocks"), grid.stocks, self.stocks, "stock")
        for name, stock in self.stocks.items():
            if stock.data is None and grid.models and name in (grid.stocks or self.stocks):
                yield (
                    ("stocks", name),
                    "'policy_grid.models' are fitted to data, and it has none. Leave it out "
                    "of the grid.",
                )
        own = [s.model for name, s in self.stocks.items() if name in (grid.stocks or self.stocks)]
        if "larkin" in (grid.models or own):
            yield ("policy_grid",), "it has no lags, so cannot try 'larkin'. Give other 'models'."
        if (most := listed(grid.rates)[-1]) > 1:
            yield ("policy_grid", "rates"), f"found {most:g}. Give rates of at most 1."
        if grid.ceilings and self.economics is None:
            yield (
                ("policy_grid", "ceilings"),
                "the best capacity needs 'economics'. Add it, or remove this.",
            )
        if grid.rules > MOST_RULES:
            yield (
                ("policy_grid",),
                f"it has {grid.rules:,} rules, and the limit is {MOST_RULES:,}. Take larger steps.",
            )

    def variants(self) -> dict[str, schema.Study]:
        found = super().variants()
        if (grid := self.policy_grid) is None:
            return found
        for stock, own in sorted((grid.stocks or dict.fromkeys(self.stocks, GridStock())).items()):
            alone = {
                "policy_grid": grid.model_copy(update={"stocks": {stock: own}}),
                "economics": self.economics,
            }
            for model in [*map(str, grid.models)] or [self.stocks[stock].model]:
                found[f"grid/{model}/{stock}"] = with_model(self, stock, model).model_copy(
                    update=alone
                )
        return found

    @property
    def simulated_stocks(self) -> set[str]:
        in_grid = (self.policy_grid.stocks or self.stocks) if self.policy_grid else ()
        return super().simulated_stocks | set(in_grid)

    def tables(self) -> dict[str, Layout]:
        grid = self.policy_grid
        names = TABLES if grid and grid.ceilings else ["policy_grid", "yield_ranges"] * bool(grid)
        return super().tables() | {name: TABLES[name] for name in names}
