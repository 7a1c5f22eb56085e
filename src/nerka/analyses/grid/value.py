"""Prices, costs and net present value (Bue, Hilborn and Link 2006, section 3.1)."""

from typing import Any

import numpy as np

from nerka.analyses.grid.settings import GridStock
from nerka.fitting.curves import Floats
from nerka.settings.economics import Economics

SECTORS = ("processor", "drift", "set")


def units_needed(economics: Economics, stock: GridStock, capacity: Any) -> dict[str, Any]:
    """The plants of each kind and the permits of each fleet that make up a capacity, in fish."""
    pounds = capacity * economics.pounds_per_fish
    return {
        "shore_plants": capacity * economics.shore_share / economics.shore.fish,
        "floating_plants": capacity * (1 - economics.shore_share) / economics.floating.fish,
        "drift_permits": pounds * stock.drift_share / economics.drift.pounds_per_permit,
        "set_permits": pounds * (1 - stock.drift_share) / economics.set.pounds_per_permit,
    }


def margins(
    economics: Economics, stock: GridStock, catch: Floats, value: Floats
) -> dict[str, Floats]:
    """Each sector's present value before fixed costs, from the kernel's two discounted sums.

    Every revenue and cost is linear in those, so a change of costs needs no new simulation.
    """
    pounds = catch * economics.pounds_per_fish
    wholesale = value * economics.pounds_per_fish * economics.price_factor
    exvessel = economics.exvessel.intercept * pounds + economics.exvessel.slope * wholesale
    plants = (
        (economics.shore_share, economics.shore),
        (1 - economics.shore_share, economics.floating),
    )
    processed = sum(
        share * (plant.recovery * wholesale - plant.cost_per_lb * pounds) for share, plant in plants
    )
    return {
        "processor": processed - economics.processors_pay_for_fish * exvessel,
        "drift": exvessel * stock.drift_share * (1 - economics.drift.variable_share),
        "set": exvessel * (1 - stock.drift_share) * (1 - economics.set.variable_share),
    }


def fixed_costs(economics: Economics, stock: GridStock, years: int) -> dict[str, float]:
    """The present value of each sector's overhead, for each fish of capacity."""
    annuity = float(np.sum((1 + economics.discount_rate) ** -np.arange(1.0, years + 1)))
    units = units_needed(economics, stock, annuity)
    shore, floating = economics.shore.fixed_cost, economics.floating.fixed_cost
    return {
        "processor": units["shore_plants"] * shore + units["floating_plants"] * floating,
        "drift": units["drift_permits"] * economics.drift.fixed_cost,
        "set": units["set_permits"] * economics.set.fixed_cost,
    }
