"""Headers that mean the same to every reader, in English, Indonesian, Polish and Czech."""

from xl.reading.tables import header_key

# Each in order of preference.
DATE_HEADERS = ("Date", "Dates", "Tanggal", "Tgl", "Data", "Datum", "Datetime", "Month", "Bulan")
CLOSE_HEADERS = (
    *("Adj Close", "Adjusted Close", "Close", "Close/Last", "Closing price", "Close price"),
    *("Terakhir", "Penutupan", "Zamkniecie", "Zamknięcie", "Ostatnio", "Závěr", "Last price"),
    *("PX_LAST", "Last", "Price", "Harga", "NAV", "NAB"),
)
_REMARKS = frozenset(
    {"note", "remark", "comment", "description", "source", "warning"}
    | {"catatan", "keterangan", "sumber", "poznámka", "uwagi"}
)


def is_remark(header: str) -> bool:
    return header_key(header).removesuffix("s") in _REMARKS
