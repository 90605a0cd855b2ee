from pathlib import Path

import pytest

from docs.make_reference import PAGES

DOCS = Path(__file__).resolve().parents[1] / "docs"


@pytest.mark.parametrize("name", PAGES)
def test_the_reference_is_current(name):
    assert (DOCS / name).read_text("utf-8") == PAGES[name](), "run python docs/make_reference.py"
