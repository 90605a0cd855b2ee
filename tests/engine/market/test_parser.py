import contextlib

import pytest
from hypothesis import given, settings, strategies as st

from engine.errors import InputError
from engine.market.parser import parse_system
from engine.market.system import CONSTANT, Term

PIECES = ["Y", "X", "const", "identity ", "endogenous ", "instruments ", "(-1)", "1e999", "0.5"]
PIECES += list(" =+-*(),:#.1")
terms = st.builds(Term, st.sampled_from(["a", "Bb", "č_1", "e5"]), st.integers(0, 20))


@settings(max_examples=300)
@given(st.text() | st.lists(st.sampled_from(PIECES)).map(lambda parts: "Z = " + "".join(parts)))
def test_any_text_is_a_system_or_a_message_with_its_place(text):
    try:
        system = parse_system([text], ["cell A1"])
    except InputError as error:
        assert all(fault.where == "cell A1" and fault.cause for fault in error.faults)
        assert all(fault.label or "no equation" in fault.cause for fault in error.faults)
    else:
        assert system.equations[0].left in system.endogenous


@given(st.lists(st.lists(st.sampled_from(PIECES)).map("".join), max_size=4))
def test_lines_in_any_order_raise_only_input_errors(lines):
    with contextlib.suppress(InputError):
        assert parse_system(lines).equations


@given(st.dictionaries(terms, st.none() | st.floats(-1e30, 1e30), min_size=1))
def test_a_written_equation_reads_back(weights):
    right = " ".join(f"+ {t}" if w is None else f"{w:+}*{t}" for t, w in weights.items())
    (equation,) = parse_system(f"Y = {right}").equations
    assert equation.free == (CONSTANT, *(t for t, w in weights.items() if w is None))
    assert equation.fixed == {t: w for t, w in weights.items() if w is not None}


def test_identities_constants_and_labels():
    system = parse_system("Q = 0 + p\nq = P + z\nidentity S = Q − 2*z + 5\nendogenous p")
    assert [each.label for each in system.equations] == ["Q", "Q (2)", "S"]
    assert system.equations[0].free == (Term("p"),)
    assert system.equations[2].fixed == {Term("Q"): 1, Term("z"): -2, CONSTANT: 5}
    assert (system.endogenous, system.exogenous) == (("Q", "S", "p"), ("z",))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Y = X(1)", "no lag"),
        ("Y = log(X)", "add a column"),
        ("Y = X * Z", "cannot read"),
        ("Y = 0,5*X", "decimal point"),
        ("Y = X + x", "twice"),
        ("Y = Y + X", "both sides"),
        ("identiy Y = X", "Did you mean 'identity'"),
        ("Y = X\nendogenous price", "no variable"),
        ("\n".join(f"Y{n} = X" for n in range(201)), "200 equations"),
    ],
    ids=lambda text: text[:20],
)
def test_faults_name_the_line_and_the_cause(text, cause):
    with pytest.raises(InputError, match=f"line .*{cause}"):
        parse_system(text)
