"""Saying, in a user's words, what the jobs that are due will compute, and why."""

from collections.abc import Collection

from nerka.errors import listing
from nerka.pipeline.plan import Item, Plan, Product, last_plan
from nerka.pipeline.results import Results, published_steps
from nerka.pipeline.store import INPUTS_CHANGED, NOT_MADE

UP_TO_DATE = "Nothing to compute: every result is up to date."


def reasons(results: Results, due: Collection[str], forced: Collection[str]) -> dict[Item, str]:
    """For each item that those jobs may make. A batch keeps whichever of its items are whole."""
    plan, found = results.plan, dict[Item, str]()
    earlier = {
        (p["step"], p["case"], p["subject"]): p["basis"]
        for p in last_plan(results.out).get("products", {}).values()
    }
    for name in filter(due.__contains__, plan.jobs):
        for item in plan.jobs[name].items:
            product, fault = plan.products[item.key], results.fault(item)
            before = earlier.get((product.step, product.case, product.subject), product.basis)
            changed = [part for part, key in product.basis.items() if before.get(part) != key]
            if fault == NOT_MADE and changed:
                found[item] = f"{listing(changed)} changed"
            elif name in forced or (fault and fault != INPUTS_CHANGED):
                found[item] = fault or "Snakemake was told to"
            elif any(need in found for need in plan.needs(item)):
                found[item] = "what it is made from must be made again"
            elif fault or not plan.steps[product.step].kept_in:
                found[item] = fault or "Snakemake finds it due"
    return found


def describe(results: Results, to_make: dict[Item, str]) -> str:
    """What is reused, what is computed, and what is removed."""
    plan = results.plan
    reused, computed = [], []
    for step in dict.fromkeys(product.step for product in plan.products.values()):
        noun, whole, by_reason = plan.steps[step].noun, [], dict[str, list[str]]()
        for product in (p for p in plan.products.values() if p.step == step):
            items = plan.items(product)
            due = [to_make[item] for item in items if item in to_make]
            if kept := sum(item not in to_make and not results.fault(item) for item in items):
                whole.append(_part(product, kept))
            for reason in dict.fromkeys(due):
                by_reason.setdefault(reason, []).append(_part(product, due.count(reason)))
        reused += [f"  {_phrase(noun, whole)}"] if whole else []
        computed += [f"  {_phrase(noun, parts)}: {why}" for why, parts in by_reason.items()]
    gone = listing(
        plan.steps[step].noun if step in plan.steps else step
        for step in published_steps(results.out)
        if step not in plan.jobs
    )
    lines = [*["Reusing:"] * bool(reused), *reused, "To compute:", *computed]
    removed = [f"To remove, as the study no longer asks for it: {gone}"] if gone else []
    return "\n".join((lines if computed else [UP_TO_DATE]) + removed)


def name_of(plan: Plan, key: str) -> str:
    """A product, as in 'simulation of beg in warm'."""
    product = plan.products[key]
    return _phrase(plan.steps[product.step].noun, [_part(product, product.blocks)])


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
