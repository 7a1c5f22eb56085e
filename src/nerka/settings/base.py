"""What every section of a study shares: strictness, and the kinds of value."""

from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    model_validator,
)

from nerka.settings.dates import day_of


def _not_a_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"found {str(value).lower()}. Give a number")
    return value


def _printable(name: str) -> str:
    if not name or name != name.strip() or not name.isprintable():
        raise ValueError(f"found {name!r}. Give a name of printable text, with no space around it")
    return name


Whole = Annotated[int, BeforeValidator(_not_a_truth_value)]
# The simulator works in single precision, and multiplies these together.
Number = Annotated[float, Field(ge=-1e12, le=1e12), BeforeValidator(_not_a_truth_value)]
Amount = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Year = Annotated[Whole, Field(ge=1, le=9999)]
_OR_DATE = {"type": "string", "format": "day-and-month"}
Day = Annotated[
    Whole,
    Field(ge=1, le=366),
    BeforeValidator(day_of),
    WithJsonSchema({"anyOf": [{"type": "integer", "minimum": 1, "maximum": 366}, _OR_DATE]}),
]
MeanDay = Annotated[
    Number, BeforeValidator(day_of), WithJsonSchema({"anyOf": [{"type": "number"}, _OR_DATE]})
]
Sentence = Annotated[str, Field(max_length=500)]
Name = Annotated[str, Field(max_length=60), AfterValidator(_printable)]


class Section(BaseModel):
    """A part of a study. Unknown keys are errors, and a null leaves a key at its default."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        validate_default=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _drop_nulls(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {k: v for k, v in given.items() if v is not None or k not in cls.model_fields}

    def _in_order(self, lower: str, upper: str) -> Self:
        low, high = getattr(self, lower), getattr(self, upper)
        if low is not None and high is not None and low > high:
            raise ValueError(f"{lower} ({low:,.10g}) is above {upper} ({high:,.10g}). Swap them")
        return self
