"""Replaces result sheets in the open workbook: all of them, or none.

The new sheets are drawn on scratch pages first, and only then copied over the old ones, whose
cells are kept until the last copy has succeeded. The old pages themselves stay, so that the
user's formulas that refer to them go on working.
"""

import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from engine.errors import Fault, InputError
from xl.excel import drawing
from xl.excel.formulas import explanation
from xl.excel.live_book import SCRATCH_PREFIX, holds_results, is_scratch
from xl.sheets.area import quoted
from xl.sheets.sheet import Sheet

_COM_VISIBLE = -1


def publish(
    workbook: Any, sheets: Sequence[Sheet], progress: Callable[[float], None] = lambda _: None
) -> list[str]:
    """Write the sheets. Returns what could not be finished, which is never a value."""
    # Pages are taken by name: on a Mac, one from a loop is a position, which new pages shift.
    names = {page.name.casefold(): page.name for page in workbook.sheets}
    earlier = {
        sheet.name: workbook.sheets[names[key]]
        for sheet in sheets
        if (key := sheet.name.casefold()) in names
    }
    _refuse_users_sheets([page for page in earlier.values() if not holds_results(page)])
    with workbook.app.properties(screen_updating=False):
        scratch: list[Any] = []
        try:
            drafts = {}
            for done, sheet in enumerate(sheets):
                progress(done / len(sheets))
                drafts[sheet.name] = _scratch_page(workbook, scratch)
                drawing.draw_cells(drafts[sheet.name], sheet)
            kept = {name: _scratch_page(workbook, scratch) for name in earlier}
            for name, page in earlier.items():
                _copy_cells(page, kept[name])
            _swap(workbook, drafts, earlier, kept, scratch)
        finally:
            for page in scratch:
                with suppress(Exception):
                    page.delete()
        # Left by a run whose process was killed.
        for name in [page.name for page in workbook.sheets if is_scratch(page)]:
            with suppress(Exception):
                workbook.sheets[name].delete()
        return [note for sheet in sheets for note in _finish(workbook, sheet, earlier)]


def _refuse_users_sheets(pages: Sequence[Any]) -> None:
    cause = "the results need this name, but the sheet is yours. Rename it; nothing was changed"
    if pages:
        raise InputError(*(Fault(cause, where=f"sheet '{page.name}'") for page in pages))


def _add_page(workbook: Any, name: str) -> Any:
    """After the last visible page, because xlwings moves and activates the one that is last."""
    pages = workbook.sheets
    backwards = (pages[index] for index in reversed(range(len(pages))))
    pages.add(name, after=next(page for page in backwards if page.visible in (True, _COM_VISIBLE)))
    return pages[name]


def _scratch_page(workbook: Any, scratch: list[Any]) -> Any:
    page = _add_page(workbook, SCRATCH_PREFIX + secrets.token_hex(4))
    scratch.append(page)
    return page


def _copy_cells(source: Any, target: Any) -> None:
    last = source.used_range.last_cell
    source.range((1, 1), (last.row, last.column)).copy(target.range((1, 1)))


def _swap(
    workbook: Any,
    drafts: dict[str, Any],
    earlier: dict[str, Any],
    kept: dict[str, Any],
    scratch: list[Any],
) -> None:
    added, cleared = [], []
    try:
        for name in [name for name in drafts if name not in earlier]:
            added.append(_add_page(workbook, name))
        for name, draft in drafts.items():
            page = workbook.sheets[name]
            if name in earlier:
                cleared.append(name)
                page.clear()
            _copy_cells(draft, page)
    except BaseException:
        for page in added:
            with suppress(Exception):
                page.delete()
        for name in cleared:
            try:
                _restore(kept[name], earlier[name])
            except Exception:
                # Excel refuses changes here. The copy stays, in case the page was cleared.
                scratch[:] = [page for page in scratch if page is not kept[name]]
        raise


def _restore(kept: Any, page: Any) -> None:
    # Charts travel with copied cells, and the page still has its own.
    for name in [chart.name for chart in kept.charts]:
        kept.charts[name].delete()
    page.clear()
    _copy_cells(kept, page)


def _finish(workbook: Any, sheet: Sheet, earlier: dict[str, Any]) -> list[str]:
    steps = {"widths": drawing.set_sizes, "names": _define_names, "charts": drawing.replace_charts}
    if sheet.hidden:
        steps = {"hiding": lambda page, _: setattr(page, "visible", False)}
    elif sheet.name not in earlier:
        steps["view and print set-up"] = drawing.set_view
    notes = []
    for part, step in steps.items():
        try:
            step(workbook.sheets[sheet.name], sheet)
        except Exception as error:
            notes.append(f"Sheet '{sheet.name}': Excel refused its {part} ({explanation(error)}).")
    return notes


def _define_names(page: Any, sheet: Sheet) -> None:
    """A name that the user has given to other cells stays theirs."""
    names = page.book.names
    for name, area in sheet.names.items():
        if name not in names:
            names.add(name, f"={area.reference}")
        elif names[name].refers_to[1:].rpartition("!")[0] in (
            sheet.name,
            quoted(sheet.name),
            "#REF",
        ):
            names[name].refers_to = f"={area.reference}"
