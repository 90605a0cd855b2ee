"""The first validation sheet: the verdict, the choices and the two sets of results."""

from engine.scenarios.presets import PRESETS
from templates.pricing.validation.page import (
    FRONT,
    MAX_BLOCK_ROWS,
    MAX_STEPS,
    SCIENTIFIC,
    TOLERANCE,
    Example,
    Figure,
    Values,
    add_figures,
    page,
)
from templates.pricing.validation.projection import COMPARED
from xl.reading.cells import column_letters
from xl.sheets import theme
from xl.sheets.layout import add_paragraphs, add_table
from xl.sheets.sheet import NOT_AVAILABLE, DropDown, Formula, Sheet
from xl.sheets.theme import Style

_VERDICT_ROW, _CHOICES_ROW, _RESULTS_ROW, _LINES_ROW, _CHECKS_ROW = 4, 6, 15, 20, 27
INPUTS_ROW = 35

# Saved in place of the verdict, which only a spreadsheet's own calculation may give.
NOT_CALCULATED = "NOT COMPARED yet: enable editing, so that the workbook calculates."
_VERDICT = (
    '=IFERROR(IF(v_Obstacle<>"none","NOT CALCULATED: "&v_Obstacle,'
    'IF(v_Compared=0,"NOT COMPARED: the engine gave no figures. Its functions are not available '
    "here, or it refuses an input (see Check inputs). The formulas' figures stand alone.\","
    'IF(v_First_step<>"none","DIFFERS from the engine, first at step "&v_First_step&".",'
    'IF(v_Largest_gap<=v_Tolerance,"OK: the formulas agree with the engine at every step.",'
    '"DIFFERS from the engine in the totals.")))),'
    '"FAILED: a formula gives an error. Look for it among the inputs below, then by year.")'
)
_OBSTACLES = {
    "v_Block_rows=0": '"no product was found on that sheet."',
    f"v_Block_rows>{MAX_BLOCK_ROWS}": f'"the product has over {MAX_BLOCK_ROWS} rows."',
    "SUM(v_Unknown)>0": '"the label "&INDEX(v_Labels,MATCH(1,v_Unknown,0))&" is not known."',
    "v_Missing>0": '"a required input is empty."',
    "v_Term<1": '"give Term or Cover to age."',
    f"v_Term*v_Steps_per_year>{MAX_STEPS}": f'"the term has over {MAX_STEPS} steps."',
    'v_Basis="not known"': '"paste this mortality table\'s q on Validation years."',
    "v_Table_short=1": '"the mortality table ends before the term does."',
    'AND(v_Trial<>0,v_Engine<>"NPV")': ('"the engine gave no returns for that trial and model."'),
}


def front_sheet() -> Sheet:
    sheet = page(
        FRONT,
        "Validation",
        "One product's profit test in ordinary formulas, beside the engine's. "
        "The workings are on the next three sheets.",
    )
    sheet.widths = {0: 30, 1: 32, 2: 28, 3: 20, 4: 20}
    sheet.landscape = False
    verdict = Formula(_VERDICT, NOT_CALCULATED)
    area = add_paragraphs(sheet, _VERDICT_ROW, [verdict], 5, Style.TOTAL)
    sheet.names["v_Verdict"] = area.column(0)
    sheet.frozen = (_VERDICT_ROW + 1, 0)
    return sheet


def add_choices(sheet: Sheet, example: Example, values: Values) -> None:
    models = [model.name for model in PRESETS.values()]
    labels = column_letters(example.area.left)
    # fmt: off
    choices = [
        Figure("Product sheet", "v_Sheet", "", example.area.sheet,
               "Choose one, or type the name of a sheet that you added", theme.TEXT),
        Figure("Trial to replay", "v_Trial", "", None,
               "Empty for the deterministic test. A trial's returns come from the engine"),
        Figure("Model of the trial", "v_Model", "", models[0], "A Name on the sheet Models"),
        Figure("Seed of the trial", "v_Seed", "", None, "Empty for the one on Settings", "0"),
        Figure("Column of the product's labels", "v_Label_column", "", labels,
               "Change it only if you inserted columns there"),
        Figure("Own table: column of ages", "v_Age_column", "", "A",
               "For a Mortality that names a sheet of yours"),
        Figure("Own table: column of q", "v_Rate_column", "", None,
               "Empty for B, or for C if Sex is F and C is filled"),
    ]
    # fmt: on
    add_figures(sheet, _CHOICES_ROW, "What to check", choices, values)
    sheet.drop_downs.append(DropDown(sheet.names["v_Model"], models, strict=False))
    values["v_Trial"] = 0


def add_comparison(sheet: Sheet, values: Values) -> None:
    npv = sum(values["v_Present_profit"][1:])
    premiums = sum(values["v_Present_premiums"][1:])
    _add_totals(sheet, values, npv, premiums)
    _add_lines(sheet, values)
    obstacle = "".join(f"IF({test},{cause}," for test, cause in _OBSTACLES.items())
    gap = max(
        *values["v_Gap"][1:],
        abs(npv - values["v_Engine_npv"]) / max(premiums, abs(npv)),
        abs(npv / premiums - values["v_Engine_margin"]) / max(1, abs(npv / premiums)),
    )
    past_end = MAX_STEPS + 1
    departing = [step for step, at in enumerate(values["v_Gap"][1:]) if at > TOLERANCE]
    # fmt: off
    checks = [
        Figure("Largest relative gap", "v_Largest_gap", _if_compared(
                   "MAX(v_Gap,ABS(v_Npv-v_Engine_npv)/MAX(v_Epv_premiums,ABS(v_Npv)),"
                   "ABS(v_Margin-v_Engine_margin)/MAX(1,ABS(v_Margin)))"),
               gap, "Over every step, the NPV and the margin", SCIENTIFIC),
        Figure("Tolerance", "v_Tolerance", f"{TOLERANCE:.9f}", TOLERANCE,
               "Rounding alone stays far below it", SCIENTIFIC),
        Figure("First step that departs", "v_First_step", _if_compared(
                   f'IF(MAX(v_Gap)<=v_Tolerance,"none",{past_end}-'
                   f"SUMPRODUCT(MAX((v_Gap>v_Tolerance)*({past_end}-v_Step))))"),
               departing[0] if departing else "none", "See the last column of Validation steps"),
        Figure("Obstacle to calculating", "v_Obstacle", f'{obstacle}"none"{")" * len(_OBSTACLES)}',
               "none", "The verdict above repeats it in full"),
        Figure("Steps projected", "v_Steps", 'IF(v_Obstacle="none",v_Term*v_Steps_per_year,0)',
               values["v_Steps"], f"At most {MAX_STEPS:,}, which is 100 years by month"),
        Figure("Both sides have figures", "v_Compared",
               'IF(AND(v_Steps>0,v_Engine="NPV"),1,0)', 1, "1 for yes"),
    ]
    # fmt: on
    add_figures(sheet, _CHECKS_ROW, "The check", checks, values)


def _if_compared(formula: str) -> str:
    return f'IF(v_Compared=1,{formula},"{NOT_AVAILABLE}")'


def _add_totals(sheet: Sheet, values: Values, npv: float, premiums: float) -> None:
    totals = {
        "NPV": ("npv", "SUM(v_Present_profit)", npv),
        "EPV premiums": ("epv_premiums", "SUM(v_Present_premiums)", premiums),
        "Profit margin": ("margin", "v_Npv/v_Epv_premiums", npv / premiums),
    }
    rows: list[list[object]] = [["Result", "Formulas", "Engine", "Difference", None]]
    for row, (label, (key, formula, value)) in enumerate(totals.items(), start=_RESULTS_ROW + 1):
        ours, engine = f"v_{key.capitalize()}", f"v_Engine_{key}"
        sheet.names[ours] = sheet.area(row, 1)
        rows.append(
            [
                label,
                Formula(f'=IF(v_Steps=0,"{NOT_AVAILABLE}",{formula})', value),
                Formula(f"={_if_compared(engine)}", values[engine]),
                Formula(f"={_if_compared(f'{ours}-{engine}')}", value - values[engine]),
            ]
        )
    formats = [None, theme.SMALL_AMOUNT, theme.SMALL_AMOUNT, SCIENTIFIC]
    table = add_table(sheet, _RESULTS_ROW, 0, rows, formats)
    sheet.style(table.row(-1).columns(1, 3), Style.STRONG, number_format="0.000000%")


def _add_lines(sheet: Sheet, values: Values) -> None:
    rows: list[list[object]] = [["Line", "Largest difference in any step", None, None, None]]
    for key, header in COMPARED.items():
        ours, engine = f"v_{key.capitalize()}", f"v_Engine_{key}"
        pairs = zip(values[ours][1:], values[engine][1:], strict=True)
        formula = _if_compared(f"SUMPRODUCT(MAX({ours}-{engine},{engine}-{ours}))")
        rows.append([header, Formula(f"={formula}", max(abs(a - b) for a, b in pairs))])
    add_table(sheet, _LINES_ROW, 0, rows, [None, SCIENTIFIC])
