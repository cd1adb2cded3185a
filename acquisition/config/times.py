"""Times of day and dates, as users write them."""

import re
from datetime import datetime, time, timedelta
from typing import Annotated

from pydantic import AfterValidator

_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?")
_DATE_AND_TIME = re.compile(r"[12]\d{3}-\d\d-\d\d[T ]\d\d:\d\d.*")


def parse_time(text: str, after: datetime) -> datetime:
    """A date and time; a bare time of day is its next local occurrence after ``after``."""
    text = text.strip()
    if match := _TIME_OF_DAY.fullmatch(text):
        of_day = time(int(match[1]), int(match[2]), int(match[3] or 0))
        # Counted on the calendar and not in hours, for the night when the clocks change.
        today = after.astimezone().date()
        moment = datetime.combine(today, of_day).astimezone()
        if moment > after:
            return moment
        return datetime.combine(today + timedelta(days=1), of_day).astimezone()
    try:
        if _DATE_AND_TIME.fullmatch(text):
            return datetime.fromisoformat(text).astimezone()
    except (ValueError, OSError):
        pass
    raise ValueError(f"{text!r} is not a time; write 22:00, or a date too, as in 2031-03-14 22:00")


def _checked(text: str) -> str:
    parse_time(text, datetime.now().astimezone())
    return text


TimeText = Annotated[str, AfterValidator(_checked)]


def format_duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02d} min" if hours else f"{minutes} min"
