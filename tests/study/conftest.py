import pytest

import nerka
from tests.support import ROOT


@pytest.fixture
def river(tmp_path):
    """Loads the one-river study, with some text laid over it."""

    def river(text="", *overrides):
        (tmp_path / "mine.yaml").write_text(
            f"extends: {ROOT / 'tests/study/one_river.yaml'}\n{text}"
        )
        return nerka.load_study(tmp_path / "mine.yaml", overrides=overrides)

    return river
