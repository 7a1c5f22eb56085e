"""What every analysis shares of a study, and the settings of no one part of the fishery."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from nerka.settings.annual import AnnualFishery, Sector
from nerka.settings.base import Amount, Name, Positive, Section, Sentence, Whole, Year
from nerka.settings.document import KeyPath
from nerka.settings.environment import Environment, Manager
from nerka.settings.fishery import Area, Arrivals, Prices, Processing, Season
from nerka.settings.policies import AnnualRule, Policy
from nerka.settings.status import POINTS, Benchmarks, Years
from nerka.settings.stocks import Stock
from nerka.tables import Layout

Problems = Iterator[tuple[KeyPath, str]]  # each one's key and message
MOST_REPLICATES = 2_000_000
USUAL_BURN_IN = 26
BASE = "base"  # the study itself, among its scenarios
Kept = Annotated[
    Annotated[bool, Tag("<one>")] | Annotated[list[str], Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<one>"),
]
NO_SEASON = Season(first_day=1, last_day=1, residence_days=1)


class Fitting(Section):
    """Which broods are fitted, and for how long the sampler runs."""

    first_brood: Year | None = None
    """The first brood year to fit. Default: each table's first."""
    last_brood: Year | None = None
    """The last brood year to fit. Default: each table's last with recruits."""
    chains: Annotated[Whole, Field(ge=2, le=16)] = 4
    """Chains of the sampler."""
    warmup: Annotated[Whole, Field(ge=10, le=20_000)] = 1000
    """Iterations of each chain that tune the sampler and are thrown away."""
    draws: Annotated[Whole, Field(ge=10, le=20_000)] = 1000
    """Draws kept from each chain."""

    @model_validator(mode="after")
    def _broods_run_forward(self) -> Self:
        return self._in_order("first_brood", "last_brood")


class Summary(Section):
    """How the cube is reduced to tables. Changing it simulates nothing, unless a benchmark is the
    first to need the replicates' reference points."""

    baseline: Name | None = None
    """The policy with which the others are compared. Default: the first."""
    burn_in_years: Annotated[Whole, Field(ge=0)] | None = None
    """Years left out of fishery-wide means and revenues. Default: 26, or the first half of a
    study of fewer than 28 years."""
    early_years: Annotated[Whole, Field(ge=1, le=1000)] = 10
    """The first years, whose results are given apart from the long run's."""
    discount_rate: Annotated[Amount, Field(le=0.5)] = 0.07
    """By how much a year's wait lowers a present value: 0.07 is 7%."""
    low_catch: list[Positive] = []
    """Total catches, in fish, under which a year counts as low."""
    lower_bounds: dict[Name, Amount] = {}
    """The escapement that each stock should not fall below."""
    benchmarks: Benchmarks = {}
    """Levels of spawners by a name of your choice, the lowest first. They divide the zones."""
    status_years: Years = Years()
    """The years over which status, closed years and unmet needs are judged. Default: all."""


class Certificates(Section):
    """What a client needs to reach a dask scheduler over TLS. Each is the path of a PEM file."""

    ca_file: str
    """The certificate of the authority that signed the scheduler's."""
    cert_file: str
    """The client's certificate."""
    key_file: str | None = None
    """The client's key, unless it is in `cert_file`."""


SlurmName = Annotated[str, Field(pattern=r"^\w[\w.,:@+-]*$")]


class Slurm(Section):
    """Where `--profile slurm` submits its jobs."""

    account: SlurmName | None = None
    """The account to charge. Default: the one that Snakemake's executor finds."""
    partition: SlurmName | None = None
    """The partition. Default: the cluster's own default."""


class Execution(Section):
    """How the work is divided. It never changes a result."""

    block_replicates: Annotated[Whole, Field(ge=1, le=4096)] = 256
    """Replicates in a block, the unit that is simulated, stored and reused."""
    scheduler: str = "threads"
    """Where dask runs the simulation's tasks: `threads`, `local` for a cluster of processes on
    this machine, or a scheduler's `tcp://` or `tls://` address."""
    tls: Certificates | None = None
    """For a `tls://` scheduler. Default: those in dask's own configuration."""
    slurm: Slurm = Slurm()
    """Settings for Slurm."""

    @field_validator("scheduler")
    @classmethod
    def _is_a_scheduler(cls, name: str) -> str:
        address = re.fullmatch(r"(tcp|tls)://([\w.-]+|\[[\da-fA-F:]+\]):(?P<port>\d{1,5})", name)
        if name not in ("threads", "local") and not (address and 0 < int(address["port"]) < 2**16):
            raise ValueError(
                f"found '{name}'. Give threads, local, tcp://HOST:PORT or tls://HOST:PORT"
            )
        return name


class Study(Section):
    """A fishery, the policies to compare in it, and how to compare them."""

    format: Literal[1] = 1
    """The version of the study format."""
    extends: str | None = Field(default=None, exclude=True)
    """A bundled study's name, or a study file's path, to start from."""
    name: Name = "study"
    """Names the results folder. Default: the file's name. It is not inherited."""
    title: Sentence = ""
    """The report's heading: what is being decided. Default: the name. It is not inherited."""
    description: str = ""
    """One line on what the study is for. It is not inherited."""
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 1
    """Decides every random number."""
    replicates: Annotated[Whole, Field(ge=1, le=MOST_REPLICATES)] = 500
    """Futures in which each policy is tried."""
    years: Annotated[Whole, Field(ge=1, le=1000)] = 100
    """Years in each future."""
    first_year: Year | None = None
    """The first year simulated. Default: the year after the last escapement of the stock
    whose table ends first."""
    start: Literal["average", "present"] = "average"
    """Whether futures start from `average` conditions, with only the last escapements known; or
    from the `present`, with each stock's productivity and the fish already seen to return."""
    stocks: Annotated[dict[Name, Stock], Field(min_length=1, max_length=64)]
    """The stocks, by name."""
    fitting: Fitting = Fitting()
    """Settings of the spawner-recruit fits."""
    season: Season = NO_SEASON
    """The fishing season. A study with no areas needs none."""
    manager: Manager = Manager()
    """The daily decision."""
    environment: Environment = Environment()
    """Correlation between stocks, and climate."""
    arrivals: Arrivals = Arrivals()
    """Daily arrivals."""
    fisheries: Annotated[dict[Name, AnnualFishery], Field(max_length=32)] = {}
    """Annual fisheries, by name. The fish meet them in this order, before any daily areas."""
    areas: Annotated[dict[Name, Area], Field(max_length=64)] = {}
    """The fishing areas, by name."""
    processing: Processing | None = None
    """Processing limits and products. Default: no limits and no products."""
    prices: Prices | None = None
    """Prices of the products. Default: no revenue is worked out."""
    policies: Annotated[dict[Name, Policy], Field(max_length=500)] = {}
    """The policies, by name, in the order of the report. With none there is no cube."""
    scenarios: Annotated[dict[Name, dict[str, Any]], Field(max_length=50)] = {}
    """Other operating models, by name, each given as keys to lay over this study. A `description`
    among them says in the report what it supposes."""
    summary: Summary = Summary()
    """Settings of the tables."""
    cube: Kept = True
    """The cube's variables to store: a list of them, `true` for all, or `false` for no cube. The
    tables are the same, but unless all are stored they are made by simulating again."""
    report: bool = True
    """Whether to make the figures, the report and the workbook."""
    execution: Execution = Execution()
    """Settings of the computation."""

    # An analysis extends this class with its own section, and adds to the next six methods.

    def problems(self) -> Problems:
        """What an analysis that is asked for lacks."""
        yield from ()

    def tables(self) -> dict[str, Layout]:
        """The tables that the study makes."""
        return {}

    def variants(self) -> dict[str, "Study"]:
        """Further studies, each of one stock, whose fits are wanted. Each is named 'kind/...'."""
        return {}

    def goals_of(self, stock: str) -> dict[str, object]:
        """Every goal that is given for a stock, by its key."""
        return {f"policies.{n}.goals.{stock}": p.goals.get(stock) for n, p in self.policies.items()}

    def scenario_sections(self) -> list[str]:
        """The analyses' sections that a scenario may change."""
        return []

    @property
    def simulated_stocks(self) -> set[str]:
        """The stocks whose futures are drawn."""
        return set(self.stocks) if self.policies else set()

    @property
    def baseline(self) -> str:
        """The policy with which the others are compared."""
        return self.summary.baseline or next(iter(self.policies), "")

    @property
    def burn_in_years(self) -> int:
        """The years left out of fishery-wide means."""
        if self.summary.burn_in_years is not None:
            return self.summary.burn_in_years
        # A variance needs two years after the burn-in.
        return USUAL_BURN_IN if self.years >= USUAL_BURN_IN + 2 else self.years // 2

    def broods_of(self, stock: str) -> tuple[int | None, int | None]:
        """The first and last brood to fit, where the study limits them."""
        own = self.stocks[stock]
        return (
            own.first_brood or self.fitting.first_brood,
            own.last_brood or self.fitting.last_brood,
        )

    def home_district(self, stock: str) -> str | None:
        """Where an annual rule's catch is landed: its district, or that of its heaviest rate."""
        if district := self.stocks[stock].district:
            return district
        rate, area = max(
            ((a.rates.get(stock, 0), name) for name, a in self.areas.items()), default=(0, "")
        )
        return (self.areas[area].district or area) if rate else (None if self.areas else stock)

    def draw_stream(self, stock: str) -> str:
        """The stock whose random numbers pick this one's draws: a table's rows are joint draws."""
        if (own := self.stocks[stock].draws) is None:
            return stock
        return min(
            name
            for name, other in self.stocks.items()
            if other.draws and (other.draws.file, other.draws.sheet) == (own.file, own.sheet)
        )

    def stocks_in(self, fishery: str) -> list[str]:
        """Those that are vulnerable to an annual fishery."""
        own = self.fisheries[fishery].stocks
        return [stock for stock in sorted(self.stocks) if own.get(stock, not own)]

    @property
    def sectors(self) -> dict[str, dict[str, Sector]]:
        """By annual fishery, in order of priority."""
        return {name: own.sectors or {name: Sector()} for name, own in self.fisheries.items()}

    @property
    def vulnerabilities(self) -> list[list[float]]:
        """(fishery, stock)."""
        stocks, fisheries = sorted(self.stocks), self.fisheries.values()
        return [[own.stocks.get(name, not own.stocks) for name in stocks] for own in fisheries]

    @property
    def needs(self) -> dict[str, float]:
        """Each sector's, over all the fisheries."""
        return {
            name: sum(own[name].need or 0 for own in self.sectors.values() if name in own)
            for name in self.labels["sector"]
        }

    @property
    def has_deaths(self) -> bool:
        """Whether any fish are neither caught nor spawn."""
        return any(s.river_mortality or s.extinct_below for s in self.stocks.values())

    @property
    def has_capacity(self) -> bool:
        """Whether the plants have any daily volume for a policy's `capacity` to scale."""
        if (plants := self.processing) is None:
            return False
        limits = [plants.daily_limit_lb, *(each.daily_max_lb for each in plants.products.values())]
        return any(limits) or len(plants.mix) > 1

    @property
    def has_status(self) -> bool:
        """Whether the stocks' status and the annual fisheries are measured."""
        floors = any(stock.extinct_below for stock in self.stocks.values())
        return bool(self.fisheries or self.summary.benchmarks or floors)

    @property
    def needs_points(self) -> bool:
        """Whether any benchmark rests on the replicates' own reference points."""
        levels = (each.of(s) for each in self.summary.benchmarks.values() for s in self.stocks)
        return any(level and level[0] in POINTS for level in levels)

    @property
    def lands_in_districts(self) -> bool:
        """Not if all the catch is that of annual fisheries."""
        goals = (goal for policy in self.policies.values() for goal in policy.goals.values())
        return bool(self.areas or not self.fisheries or AnnualRule in map(type, goals))

    @property
    def managed_stocks(self) -> set[str]:
        """The stocks on whose counts some opening depends."""
        rules = [area.opens_when for area in self.areas.values()]
        return {stock for rule in rules for stock in rule.ahead + rule.behind} & self.stocks.keys()

    @property
    def labels(self) -> dict[str, list[str]]:
        """The names along each axis, sorted so that the order in a file changes no sum."""
        return {
            "stock": sorted(self.stocks),
            "area": sorted(self.areas),
            "district": sorted(
                {part.district or name for name, part in (self.areas or self.stocks).items()}
            ),
            "product": sorted(self.processing.products) if self.processing else [],
            "fishery": list(self.fisheries),
            "sector": sorted({name for own in self.sectors.values() for name in own}),
        }
