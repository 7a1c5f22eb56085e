"""Comparing a plan with its folder: what is there, what must be made, and why."""

import json
from contextlib import suppress
from typing import NamedTuple

from nerka.errors import listing
from nerka.pipeline.layout import PLAN
from nerka.pipeline.plan import Item, Product, Results, published_steps
from nerka.pipeline.registry import STEPS


class Survey(NamedTuple):
    """The items to make, in an order that can be followed, each with its reason."""

    results: Results
    to_make: dict[Item, str]
    dropped: list[str]  # steps whose files are published, but that the study no longer asks for

    def describe(self) -> list[str]:
        """In plain words, what is reused and what is computed."""
        plan = self.results.plan
        reused, computed = [], []
        for step, (noun, *_) in STEPS.items():
            whole: list[str] = []
            by_reason: dict[str, list[str]] = {}
            for product in (p for p in plan.products.values() if p.step == step):
                items = plan.items(product)
                due = [self.to_make[item] for item in items if item in self.to_make]
                if len(due) < len(items):
                    whole.append(_part(product, len(items) - len(due)))
                for reason in dict.fromkeys(due):
                    by_reason.setdefault(reason, []).append(_part(product, due.count(reason)))
            reused += [_phrase(noun, whole)] if whole else []
            computed += [f"  {_phrase(noun, parts)}: {why}" for why, parts in by_reason.items()]
        gone = listing(STEPS[step].noun if step in STEPS else step for step in self.dropped)
        removed = [f"To remove, as the study no longer asks for it: {gone}"] if gone else []
        if not computed:
            return ["Nothing to compute: every result is up to date.", *removed]
        return [
            *(["Reusing:"] if reused else []),
            *(f"  {r}" for r in reused),
            "To compute:",
            *computed,
            *removed,
        ]


def survey(results: Results) -> Survey:
    """Find what is missing, damaged or out of date. It changes nothing."""
    plan, earlier = results.plan, _earlier_bases(results)
    to_make: dict[Item, str] = {}
    for product in plan.products.values():
        before = earlier.get((product.step, product.case, product.subject), product.basis)
        changed = [part for part, key in product.basis.items() if before.get(part) != key]
        for item in plan.items(product):
            fault = results.fault(item)
            if fault == "not made yet" and changed:
                to_make[item] = f"{listing(changed)} changed"
            elif fault and fault != "what it was made from has changed":
                to_make[item] = fault
            elif any(need in to_make for need in plan.needs(item)):
                to_make[item] = "what it is made from must be made again"
            elif fault:
                to_make[item] = fault
    steps = {product.step for product in plan.products.values()}
    return Survey(results, to_make, [s for s in published_steps(results.out) if s not in steps])


def _earlier_bases(results: Results) -> dict[tuple[str, str, str], dict[str, str]]:
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        products = json.loads((results.out / PLAN).read_bytes())["products"].values()
        return {(p["step"], p["case"], p["subject"]): dict(p["basis"]) for p in products}
    return {}


def _part(product: Product, count: int) -> str:
    kind, _, name = product.case.partition("/")
    within = (
        name
        if kind == "scenario"
        else name.replace(f"/{product.subject}", "", bool(product.subject))
    )
    subject = (
        f"{product.subject} in {within}"
        if product.subject and within
        else product.subject or within
    )
    if count == product.blocks or not product.blocks:
        return subject
    return f"{subject} ({count} of {product.blocks} blocks)".strip()


def _phrase(noun: str, parts: list[str]) -> str:
    if parts[0][:1] in ("", "(") and len(parts) == 1:
        return f"{noun} {parts[0]}".strip()
    return f"{noun} of {listing((part or 'the study' for part in parts), 10)}"
