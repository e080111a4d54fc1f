"""The moments at which to look at a position between now and an expiry, and what marks each."""

import math
from bisect import bisect_left
from collections.abc import Collection, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlput.market.clock import Moment, hours_and_minutes
from xlput.market.exchanges import Exchange

_MINUTES_A_DAY = 24 * 60
_MINUTES_APART = (120, 60, 30, 15, 5, 1)  # within sessions, where there are too few closes
_SUNDAY = 6


class Stop(NamedTuple):
    moment: Moment  # on the exchange's clock. A close has no time
    remarks: list[str]


class Timeline:
    """All its moments are on the exchange's clock. A `float` is a day and its time together."""

    def __init__(
        self,
        exchange: Exchange,
        now: Moment,
        expiry: Moment,
        reports: Collection[float],
        ex_dates: Collection[float],
    ) -> None:
        self._exchange = exchange
        self._now = now
        self._expiry = expiry
        every_day = range(int(now.day), int(expiry.day) + 1)
        days = [float(day) for day in every_day if exchange.is_trading_day(day)]
        self._closes = dict(zip(days, exchange.closing_times(np.array(days)).tolist(), strict=True))
        self._start = self._when(now)
        self._end = max(self._when(expiry), self._start)
        self._reports = sorted(each for each in reports if self._start < each <= self._end)
        self._ex_dates = sorted(each for each in ex_dates if now.day < each <= expiry.day)

    def _close(self, day: float) -> float:
        return self._closes.get(day, self._exchange.closes)

    def _when(self, moment: Moment) -> float:
        return moment.day + (self._close(moment.day) if math.isnan(moment.time) else moment.time)

    def _between(self, moments: Sequence[Moment]) -> list[Moment]:
        """Now, those of the moments that follow it, and the expiry."""
        inner = [each for each in moments if self._start < self._when(each) < self._end]
        is_at_close = self._expiry.time == self._close(self._expiry.day)
        last = Moment(self._expiry.day) if is_at_close else self._expiry
        return [self._now, *inner, last if self._end > self._start else self._now]

    def _in_sessions(self, minutes: int) -> list[Moment]:
        """Each close, and the round times before it."""
        opens = round(self._exchange.opens * _MINUTES_A_DAY)
        moments = []
        for day in self._closes:
            closes = round(self._close(day) * _MINUTES_A_DAY)
            times = range(opens - opens % minutes + minutes, closes, minutes)
            moments += [*(Moment(day, time / _MINUTES_A_DAY) for time in times), Moment(day)]
        return moments

    def _candidates(self, count: int) -> list[Moment]:
        moments = self._between([Moment(day) for day in self._closes])
        for minutes in _MINUTES_APART:
            if len(moments) < count:
                moments = self._between(self._in_sessions(minutes))
        return moments

    def _chosen(self, moments: list[Moment], count: int) -> list[Moment]:
        """The ends, both sides of the next report, the next ex-date, and others evenly between.

        Closes go before the times within a session.
        """
        if len(moments) <= count:
            return moments + moments[-1:] * (count - len(moments))
        whens = [self._when(each) for each in moments]
        wanted = [0, len(moments) - 1]
        for report in self._reports[:1]:
            after = bisect_left(whens, report)
            wanted += [after - 1, after]
        wanted += [bisect_left(whens, day) for day in self._ex_dates[:1]]
        if len(self._closes) < count:
            wanted += [place for place, each in enumerate(moments) if math.isnan(each.time)]
        places = list(dict.fromkeys(wanted))[:count]
        even = np.linspace(0, len(moments) - 1, count).round().astype(int).tolist()
        for place in places:
            even.pop(int(np.abs(np.array(even) - place).argmin()))
        spare = (place for place in range(len(moments)) if place not in {*places, *even})
        places += [next(spare) if place in places else place for place in even]
        return [moments[place] for place in sorted(places)]

    def _break_before(self, day: float) -> str:
        """Empty unless the exchange was closed the day before."""
        closed = range(self._exchange.trading_day_before(int(day)) + 1, int(day))
        if any(date.fromordinal(each).weekday() == _SUNDAY for each in closed):
            return "after a weekend"
        return "after a holiday" if closed else ""

    def _remarks(self, before: Moment, moment: Moment) -> list[str]:
        """On what has happened since the stop before."""
        remarks = []
        if not math.isnan(moment.time):
            remarks.append(hours_and_minutes(moment.time))
        if any(self._when(before) < each <= self._when(moment) for each in self._reports):
            remarks.append("after earnings")
        if any(before.day < each <= moment.day for each in self._ex_dates):
            remarks.append("ex-dividend")
        if before.day < moment.day and (pause := self._break_before(moment.day)):
            remarks.append(pause)
        return remarks

    def stops(self, count: int | None = None) -> list[Stop]:
        """Exactly `count`, or else one for each trading day."""
        moments = self._candidates(count or 0)
        moments = self._chosen(moments, count or len(moments))
        stops = [Stop(self._now, ["now"])]
        for before, moment in pairwise(moments):
            stops.append(Stop(moment, self._remarks(before, moment)))
            if any(self._when(before) < each <= self._when(moment) for each in self._reports):
                stops[-2].remarks.append("before earnings")
        for stop in stops[1:]:
            if stop.moment is moments[-1]:
                stop.remarks.append("expiry")
        return stops
