"""Writing a study's values as YAML that a person can read and edit."""

import io
from collections.abc import Mapping
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.representer import RoundTripRepresenter, SafeRepresenter

from nerka.settings.annual import may_have_points
from nerka.settings.document import KeyPath


class _Representer(RoundTripRepresenter):
    """It spells out null, for a study refuses a key with no value."""


_Representer.add_representer(type(None), SafeRepresenter.represent_none)


def study_text(
    values: Mapping[str, Any], heading: str, comments: Mapping[KeyPath, str] | None = None
) -> str:
    """`comments` go above the keys at their paths."""

    def styled(value: Any, path: KeyPath) -> Any:
        if isinstance(value, float) and value.is_integer():
            return int(value)
        if not isinstance(value, Mapping | list):
            return value
        if isinstance(value, Mapping) and (
            may_have_points(path) or path[2:] == ("start_recruits",)
        ):
            value = {styled(float(k), ()): v for k, v in value.items()}  # JSON makes them text.
        node: Any
        if isinstance(value, list):
            node, parts = CommentedSeq(styled(item, path) for item in value), value
        else:
            node, parts = (
                CommentedMap((k, styled(v, (*path, k))) for k, v in value.items()),
                list(value.values()),
            )
            for key in value:
                if text := (comments or {}).get((*path, key)):
                    node.yaml_set_comment_before_after_key(key, text, indent=2 * len(path))
        if (
            len(path) > 1
            and not any(isinstance(part, Mapping | list) for part in parts)
            and len(str(value)) < 90
        ):
            node.fa.set_flow_style()
        return node

    yaml, text, document = YAML(), io.StringIO(), styled(values, ())
    yaml.width, yaml.Representer = 1000, _Representer
    yaml.dump(document, text)
    return "".join(f"# {line}\n" for line in heading.splitlines()) + text.getvalue()
