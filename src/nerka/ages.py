"""The notation of ages, for tables and studies alike."""


def total_age_of(age: str) -> int:
    """Years from brood to return, for a European age ('1.3' is 5) or a total age ('5')."""
    return sum(map(int, age.split("."))) + ("." in age)
