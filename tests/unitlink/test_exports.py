import pytest

import unitlink
from tests.products import plain_rows, write_rows


def test_every_exported_name_is_there_and_no_other():
    assert {"Product", "profit_test", "simulate", "fit", "call"} <= set(unitlink.__all__)
    assert all(getattr(unitlink, name) is not None for name in unitlink.__all__)
    with pytest.raises(AttributeError):
        unitlink.project_step  # noqa: B018


def test_loads_from_files_rows_and_names(tmp_path):
    file = write_rows(tmp_path / "plain.csv", plain_rows())
    assert unitlink.load_product(file) == unitlink.load_product(plain_rows())
    assert unitlink.load_model("JCI GARCH") == unitlink.PRESETS["JCI GARCH"]
    assert unitlink.load_mortality("SUSM").name == "SUSM"
