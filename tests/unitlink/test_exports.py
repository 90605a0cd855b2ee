import ast
from pathlib import Path

import unitlink
from tests.products import plain_rows, write_rows


def test_type_checkers_and_python_see_the_same_names():
    tree = ast.parse(Path(unitlink.__file__).read_text("utf-8"))
    typed = {node.asname for node in ast.walk(tree) if isinstance(node, ast.alias)} - {None}
    assert typed == set(unitlink.__all__) - {"__version__"}
    assert all(getattr(unitlink, name) is not None for name in typed)


def test_loads_from_files_rows_and_names(tmp_path):
    file = write_rows(tmp_path / "plain.csv", plain_rows())
    assert unitlink.load_product(file) == unitlink.load_product(plain_rows())
    assert unitlink.load_model("JCI GARCH") == unitlink.PRESETS["JCI GARCH"]
    assert unitlink.load_mortality("SUSM").name == "SUSM"
