"""The analyses. Each has a folder here and a rule file, which know of no other analysis.

A folder's `settings.py` extends the study with a `Study` class, and its `steps.py` has a `plan`.
"""

# In the order of planning, so each comes after those whose tables it reads.
ANALYSES = (
    "comparison",
    "decision",
    "backtest",
    "capacity",
    "search",
    "goals",
    "grid",
    "dynamic",
    "emergency_order",
    "hindcast",
    "season",
    "references",
)
