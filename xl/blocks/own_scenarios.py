"""The user's own scenarios: simple returns, one trial a row, perhaps under `Periods per year`."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.errors import Faults, InputError, located
from engine.scenarios.checks import checked_periods_per_year
from engine.scenarios.inputs import DEFAULT_PERIODS_PER_YEAR, LABELS
from engine.scenarios.own import LABEL, OwnScenarios
from xl.blocks.labelled import LabelledRow
from xl.reading.cells import Cells, label_key

_MAX_FAULTS = 10


def read_own_scenarios(cells: Cells) -> OwnScenarios:
    cells = cells.trimmed()
    periods_per_year = DEFAULT_PERIODS_PER_YEAR
    label = LABELS["periods_per_year"]
    if label_key(cells.text()) == label_key(label):
        if cells.width < 2 or cells.part(1).is_blank:
            raise cells.error(0, 0, f"expected a number beside {label}, and returns below it")
        setting = cells.part(0, 1, 1)
        with located(setting.where(), label):
            number = LabelledRow(label, setting).single().number()
            periods_per_year = checked_periods_per_year(number)
        cells = cells.part(1).trimmed()
    returns = numbers_of(cells, LABEL)
    try:
        return OwnScenarios(returns, periods_per_year)
    except InputError as error:
        (fault,) = error.faults
        where = cells.where(*divmod(fault.position, cells.width))
        raise InputError(replace(fault, where=where)) from None


def numbers_of(cells: Cells, label: str) -> Floats:
    """A rectangle with a number in every cell. Reports the first fault of the first few rows."""
    numbers = np.empty((cells.height, cells.width))
    faults = Faults()
    for index, row in enumerate(cells.rows):
        with faults.gather(label):
            if set(map(type, row)) == {float}:
                numbers[index] = np.array(row)
            elif None in row:
                raise cells.error(index, row.index(None), "is empty, but every cell needs a number")
            else:
                numbers[index] = [cells.number(index, column) for column in range(cells.width)]
        if len(faults) == _MAX_FAULTS:
            break
    faults.raise_if_any()
    return numbers
