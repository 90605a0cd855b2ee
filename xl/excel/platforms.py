"""What xlwings does not offer in one way for both Windows (COM) and Mac (AppleScript)."""

import sys
from typing import Any

from xl.excel.values import rows_from_excel
from xl.reading.values import ErrorCell

_TICK_LABELS_LOW = -4134


class Windows:
    def while_writing(self) -> dict[str, object]:
        """Each write would call the volatile functions again. VBA restores this if we die."""
        return {"screen_updating": False, "calculation": "manual"}

    def read(self, cells: Any) -> list[list[Any]]:
        """Stored values: dates as day numbers, currency uncut, errors as `ErrorCell`s."""
        return rows_from_excel(cells.api.Value2)

    def add_series(self, chart: Any, x: Any, y: Any) -> None:
        series = chart.api[1].SeriesCollection().NewSeries()
        series.Values = y.api
        series.XValues = x.api

    def link_title(self, chart: Any, formula: str) -> None:
        chart.api[1].ChartTitle.Formula = formula

    def put_labels_at_edge(self, axis: Any) -> None:
        """Beside the axis, they would lie over the negative values."""
        axis.api.TickLabelPosition = _TICK_LABELS_LOW

    def space_bars(self, chart: Any, gap: int, overlap: int) -> None:
        bars = chart.api[1].ChartGroups(1)
        bars.GapWidth, bars.Overlap = gap, overlap

    def freeze(self, page: Any, rows: int, columns: int) -> None:
        bring_to_front(page)
        window = page.book.app.api.ActiveWindow
        window.FreezePanes = False
        window.ScrollRow = window.ScrollColumn = 1
        window.SplitRow, window.SplitColumn = rows, columns
        window.FreezePanes = True

    def print_one_page_wide(self, page: Any, landscape: bool) -> None:
        setup = page.api.PageSetup
        setup.Orientation = 2 if landscape else 1
        setup.Zoom = False
        setup.FitToPagesWide, setup.FitToPagesTall = 1, False


class Mac:
    def while_writing(self) -> dict[str, object]:
        return {"screen_updating": False}

    def read(self, cells: Any) -> list[list[Any]]:
        """AppleScript gives an error cell no value, so only its displayed text reveals it."""
        stored = rows_from_excel(cells.api.value2.get())
        shown = rows_from_excel(cells.api.string_value.get())
        return [
            [_mac_cell(*cell) for cell in zip(*row, strict=True)]
            for row in zip(stored, shown, strict=True)
        ]

    def add_series(self, chart: Any, x: Any, y: Any) -> None:
        from appscript import k

        drawing = chart.api[1]
        drawing.make(new=k.series, at=drawing.end)
        series = chart.series[-1].api
        series.series_values.set(y.api)
        series.xvalues.set(x.api)

    def link_title(self, chart: Any, formula: str) -> None:
        chart.api[1].chart_title.formula.set(formula)

    def put_labels_at_edge(self, axis: Any) -> None:
        from appscript import k

        axis.api.tick_label_position.set(k.tick_label_position_low)

    def space_bars(self, chart: Any, gap: int, overlap: int) -> None:
        bars = chart.api[1].chart_groups[1]
        bars.gap_width.set(gap)
        bars.overlap.set(overlap)

    def freeze(self, page: Any, rows: int, columns: int) -> None:
        bring_to_front(page)
        window = page.book.app.api.active_window
        window.freeze_panes.set(False)
        window.scroll_row.set(1)
        window.scroll_column.set(1)
        window.split_row.set(rows)
        window.split_column.set(columns)
        window.freeze_panes.set(True)

    def print_one_page_wide(self, page: Any, landscape: bool) -> None:
        from appscript import k

        setup = page.api.page_setup_object
        setup.page_orientation.set(k.landscape if landscape else k.portrait)
        setup.zoom.set(False)
        setup.fit_to_pages_wide.set(1)
        setup.fit_to_pages_tall.set(False)


def _mac_cell(stored: object, shown: object) -> object:
    text = shown if isinstance(shown, str) else ""
    is_number = isinstance(stored, int | float)
    if (isinstance(stored, str) and stored) or isinstance(stored, ErrorCell):
        return stored
    # A number in a narrow column shows as nothing but hashes.
    if text.startswith("#") and not (is_number and not text.strip("#")):
        return ErrorCell(text)
    return stored if is_number else None


def bring_to_front(page: Any) -> None:
    """xlwings' own `activate` raises if another instance of Excel has the focus."""
    page.book.impl.activate()
    page.impl.activate()


def platform() -> Windows | Mac:
    return Mac() if sys.platform == "darwin" else Windows()
