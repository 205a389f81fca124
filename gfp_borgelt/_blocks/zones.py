"""Local times by Python's zone rules. Those of Arrow and pytz have no summer time after 2037."""

import datetime
import re
from zoneinfo import ZoneInfo

import numpy as np

from .._sets import Floats

SECOND = 1e6
DAY = 86400 * SECOND
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)
# In seconds since 1970: a few days inside the years that Python has.
_FIRST, _LAST = -62_135_000_000, 253_402_000_000
# As Java writes them, and so Spark: GMT+2 is ahead of Greenwich.
_FIXED = re.compile(r"(?:GMT|UTC|UT)?([+-])(\d\d?)(?::?(\d\d))?(?::?(\d\d))?")


def _fixed_offset(name: str) -> float | None:
    if name in ("UTC", "GMT", "UT", "Z"):
        return 0
    if not (fixed := _FIXED.fullmatch(name)):
        return None
    hours, minutes, seconds = (int(part or 0) for part in fixed.groups()[1:])
    return (-1 if fixed[1] == "-" else 1) * ((hours * 60 + minutes) * 60 + seconds) * SECOND


def _offsets(instants: Floats, zone: ZoneInfo) -> Floats:
    def at(seconds: float) -> float:
        offset = (_EPOCH + datetime.timedelta(seconds=seconds)).astimezone(zone).utcoffset()
        return offset.total_seconds() * SECOND if offset else 0

    return np.array([at(each) for each in np.clip(instants // SECOND, _FIRST, _LAST).tolist()])


def local_times(instants: Floats, name: str) -> Floats | None:
    """None if Python does not know the zone."""
    if (offset := _fixed_offset(name)) is not None:
        return instants + offset
    try:
        zone = ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        return None
    known = np.nan_to_num(instants)
    day_of_row = np.floor(known / DAY)
    days = np.unique(day_of_row)
    places = np.searchsorted(days, day_of_row)
    at_start = _offsets(days * DAY, zone)
    offsets = at_start[places]
    # Only on a day when the clocks change does the time of day matter.
    changing = (at_start != _offsets((days + 1) * DAY, zone))[places]
    seconds, places = np.unique(known[changing] // SECOND, return_inverse=True)
    offsets[changing] = _offsets(seconds * SECOND, zone)[places]
    return instants + offsets
