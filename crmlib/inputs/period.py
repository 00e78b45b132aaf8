"""A run of whole calendar months."""

import re
from dataclasses import dataclass
from datetime import date

MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
PATTERN = r"^(\d{4})-(\d{1,2})(?:\s*\.\.\s*(\d{4})-(\d{1,2}))?$"


@dataclass(frozen=True, order=True)
class Period:
    """The months `first` to `last` inclusive, each counted as 12 × year + month − 1."""

    first: int
    last: int

    @classmethod
    def parse(cls, text: "str | Period") -> "Period":
        """Read `2011-12` or `2012-07..2012-12`; raise ValueError for anything else."""
        if isinstance(text, Period):
            return text
        match = re.match(PATTERN, str(text).strip())
        if match:
            parts = [int(part) for part in match.groups() if part]
            ends = list(zip(parts[::2], parts[1::2], strict=True))
            if all(1 <= month <= 12 and 1900 <= year <= 2200 for year, month in ends):
                first, last = (12 * year + month - 1 for year, month in (ends[0], ends[-1]))
                if first > last:
                    raise ValueError(f"the period '{text}' ends before it starts")
                return cls(first, last)
        raise ValueError(f"'{text}' is not a month like 2011-12 or a range like 2012-07..2012-12")

    @property
    def start(self) -> date:
        """The first day."""
        return _first_day(self.first)

    @property
    def end(self) -> date:
        """The day after the last."""
        return _first_day(self.last + 1)

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def label(self) -> str:
        """In words: 'December 2011', 'July to December 2012'."""
        (year, month), (last_year, last_month) = divmod(self.first, 12), divmod(self.last, 12)
        closing = f"{MONTH_NAMES[last_month]} {last_year}"
        if self.first == self.last:
            return closing
        return f"{MONTH_NAMES[month]}{'' if year == last_year else f' {year}'} to {closing}"

    def months(self) -> list["Period"]:
        return [Period(month, month) for month in range(self.first, self.last + 1)]

    def keys(self) -> list[str]:
        """Each month as 'YYYY-MM', the form of the `month` column of every table."""
        return [str(month) for month in self.months()]

    def rolling(self, months: int) -> "Period":
        """The window of so many months that ends with this period."""
        return Period(self.last - months + 1, self.last)

    def __len__(self) -> int:
        return self.last - self.first + 1

    def __str__(self) -> str:
        first, last = (f"{_first_day(month):%Y-%m}" for month in (self.first, self.last))
        return first if first == last else f"{first}..{last}"


def _first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)
