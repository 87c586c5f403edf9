"""Find the dates and the columns of numbers among a sheet's titles, headings and footnotes."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from inflation_risk.errors import InputError
from inflation_risk.prices import numbers
from inflation_risk.prices.dates import from_serial, is_month, readings
from inflation_risk.prices.files import Row, Sheet

_WITHIN_YEAR = re.compile(r"(?i)(month|mois|monat|mes|period|quarter|qtr|trimestre|quartal)s?")
_DATED = re.compile(r"(?i)date|datum|time|period|year|month|quarter")
_YEAR = re.compile(r"(\d\d?\.)?(1[2-9]|20)\d\d(\d\d|\d{4}|\.\d\d?)?")
#: Dates are sought in this many columns from the left, and headings in this many rows above the data.
_SEARCH = 40


@dataclass(frozen=True)
class Column:
    #: Counted from one, as a reader would.
    number: int
    name: str
    #: Everything that the file says about it, such as a title or a unit.
    labels: list[str]
    cells: list[str]

    @cached_property
    def values(self) -> list[float | None]:
        return numbers.parse(self.cells)


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    date_column: int
    #: The rows that have a date, and all rows from just above the first of them to just below the last.
    dated: list[Row]
    body: list[Row]
    above: list[Row]

    @cached_property
    def header(self) -> Row:
        """The ONS names its series in a row that starts CDID. Otherwise, the last row of words above."""
        spanning = [
            row
            for row in self.above
            if any(c and not numbers.is_number(c) for j, c in enumerate(row.cells) if j != self.date_column)
        ]
        named = [row for row in spanning if row.cells[0].upper() == "CDID"]
        full = [row for row in spanning[-2:] if row.cell(self.date_column)[:1].isalpha()]
        return (named or full or spanning or [Row("", [])])[-1]

    @cached_property
    def columns(self) -> list[Column]:
        """Those that hold numbers, in the file's order."""
        tally: dict[int, Counter[bool]] = defaultdict(Counter)
        for row in self.dated:
            for j, cell in enumerate(row.cells):
                if j != self.date_column and any(map(str.isdigit, cell)):
                    tally[j][numbers.is_number(cell)] += 1
        kept = [j for j in sorted(tally) if tally[j][True] > tally[j][False]]
        if len(kept) * len(self.dated) > 4 * sum(len(row.cells) for row in self.dated) + 100_000:
            raise InputError("Its rows differ too much in length to be one table.")
        described = {row.cells[0]: row.cells[1:] for row in self.above}  # the Bank of Canada's list of series
        return [
            Column(
                j + 1,
                self.header.cell(j) or f"column {j + 1}",
                [*(row.cell(j) for row in self._headings), *described.get(self.header.cell(j), [])],
                [row.cell(j) for row in self.dated],
            )
            for j in kept
        ]

    @cached_property
    def _headings(self) -> list[Row]:
        return [row for row in self.above if row.cells[0].lower() in ("title", "unit")] + self.above[-1:]

    def only(self, name: str) -> "Table":
        """The rows with a cell that says `name`, for files that stack several series."""
        rows = [row for row in self.dated if name.casefold() in map(str.casefold, row.cells)]
        return replace(self, dated=rows, body=rows)


def _unstack_years(rows: list[Row]) -> list[Row] | None:
    """A row for each year and a column for each month or quarter, made into one row a period."""
    for i, head in enumerate(rows[:_SEARCH]):
        within = [j for j, cell in enumerate(head.cells[:_SEARCH]) if is_month(cell)]
        if len(within) >= 4 and within[0] > 0:
            years = [row for row in rows[i + 1 :] if readings(row.cell(within[0] - 1))]
            return [Row(head.place, ["date", f"{head.cells[within[0]]} to {head.cells[within[-1]]}"])] + [
                Row(row.place, [f"{row.cell(within[0] - 1)} {head.cells[j]}", row.cell(j)])
                for row in years
                for j in within
                if j < len(row.cells)
            ]
    return None


def _join_year(rows: list[Row]) -> list[Row] | None:
    """Separate columns for the year and for the month or quarter, made into one."""
    for i, head in enumerate(rows[:_SEARCH]):
        names = [cell.casefold() for cell in head.cells]
        y = next((j for j, name in enumerate(names) if name in ("year", "année", "jahr", "año")), None)
        m = next((j for j, name in enumerate(names) if _WITHIN_YEAR.fullmatch(name)), None)
        if y is None or m is None or any(readings(row.cell(m)) for row in rows[i + 1 : i + 4]):
            continue
        joined, year, prefix = rows[: i + 1], "", "Q" if names[m][0] in "qt" else "M"
        for row in rows[i + 1 :]:
            cells, part = list(row.cells), row.cell(m)
            if part and len(cells) > max(y, m):
                year = cells[y] or year  # a year is often typed only once
                part = part.removesuffix(".0")
                part = "" if part == "M13" else prefix * part.isdigit() + part  # M13 is the year's average
                cells[y], cells[m] = f"{year.removesuffix('.0')} {part}".strip(), ""
            joined.append(Row(row.place, cells))
        return joined
    return None


def _transpose(rows: list[Row]) -> list[Row] | None:
    """Dates along a row, made into dates down a column."""
    for i, head in enumerate(rows[:_SEARCH]):
        if len(head.cells) > 8 and all(map(readings, head.cells[-8:])):
            if any(readings(row.cells[0]) for row in rows[i : i + 3] if row.cells[0] != head.cells[0]):
                return None
            lines = [row for row in rows[i:] if 2 * len(row.cells) > len(head.cells)]
            return [Row(f"column {j + 1}", [row.cell(j) for row in lines]) for j in range(len(head.cells))]
    return None


def _date_column(rows: list[Row]) -> int | None:
    """The column with the most distinct dates. A number such as 1997 or 101.5 is weak evidence of one."""
    found: dict[int, set[str]] = defaultdict(set)
    for row in rows[:1000]:
        for j, cell in enumerate(row.cells[:_SEARCH]):
            if len(row.cells) > 1 and readings(cell):
                found[j].add(cell)

    def weight(j: int) -> float:
        plain = [cell for cell in found[j] if re.fullmatch(r"[\d.,]+", cell) and numbers.is_number(cell)]
        years = sum(bool(_YEAR.fullmatch(cell)) for cell in plain)
        named = any(_DATED.search(row.cell(j)) for row in rows[:_SEARCH])
        return (len(found[j]) - len(plain) + years / 2) * (2 if named or j == 0 else 1)

    best = max(sorted(found), key=weight, default=None)
    return best if best is not None and weight(best) else None


def _from_serials(sheet: Sheet) -> Sheet:
    """A first column of dates that have lost their format, and show as a spreadsheet's count of days."""
    counts = [row.cells[0] for row in sheet.rows if re.fullmatch(r"[0-9]{3,5}(\.0)?", row.cells[0])]
    if len(counts) < max(3, len(sheet.rows) / 2) or not all(map(from_serial, counts)):
        return sheet
    rows = [Row(row.place, [from_serial(row.cells[0]) or row.cells[0], *row.cells[1:]]) for row in sheet.rows]
    note = f"Numbers such as {counts[0]} were read as Excel's dates: that one is {from_serial(counts[0])}."
    return replace(sheet, rows=rows, notes=[*sheet.notes, note])


def find_table(sheet: Sheet) -> Table | None:
    sheet = _from_serials(sheet)
    rows = _unstack_years(sheet.rows) or _join_year(sheet.rows) or _transpose(sheet.rows) or sheet.rows
    if (j := _date_column(rows)) is None:
        return None
    has_date = [i for i, row in enumerate(rows) if readings(row.cell(j))]
    with_number = [
        i for i in has_date if any(numbers.is_number(c) for k, c in enumerate(rows[i].cells) if k != j)
    ]
    if not with_number:
        return None
    first, last = with_number[0], with_number[-1]
    while first and readings(rows[first - 1].cell(j)):  # dates with no value yet
        first -= 1
    dated = [rows[i] for i in has_date if i >= first]
    table = Table(sheet, j, dated, rows[max(first - 1, 0) : last + 2], rows[:first][-_SEARCH:])
    return table if table.columns else None
