//! When a station can do a piece of work without a break.

use std::ops::Range;
use std::sync::OnceLock;

use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;

use crate::model::{Calendar, Moment, Shift, Span};

type Interval = Range<Moment>;

const DAY: Span = Span::from_hours(24);
const WEEK: Span = Span::from_hours(7 * 24);

/// The rota is laid out in blocks, when first needed, each twice as long as the last.
const FIRST_BLOCK: Span = Span::from_hours(14 * 24);
/// Together they reach 78 years ahead. A station on a rota does no work beyond that.
const BLOCKS: usize = 11;

/// A station's calendar from some time on, made quick to query.
#[derive(Debug)]
pub(crate) struct Hours {
    /// From the start of the first break to the end of the last.
    breaks: Interval,
    /// Sorted and disjoint.
    downtime: Vec<Interval>,
    rota: Option<Box<Rota>>,
}

/// Weekly shifts and holidays.
#[derive(Debug)]
struct Rota {
    origin: Moment,
    zone: TimeZone,
    shifts: Vec<Shift>,
    holidays: Vec<Date>,
    longest_stretch: Option<Span>,
    /// The times off within each block.
    blocks: [OnceLock<Vec<Interval>>; BLOCKS],
}

impl Hours {
    pub fn new(calendar: &Calendar, zone: &TimeZone, origin: Moment) -> Self {
        let stops = calendar.downtime.iter().map(|stop| stop.start..stop.end.unwrap_or(Moment::NEVER));
        let has_rota = !(calendar.shifts.is_empty() && calendar.holidays.is_empty());
        let downtime = merged(stops.filter(|stop| stop.end > origin).collect());
        let breaks = match (has_rota, downtime.first(), downtime.last()) {
            (true, ..) => Moment::EARLIEST..Moment::NEVER,
            (false, Some(first), Some(last)) => first.start..last.end,
            _ => Moment::EARLIEST..Moment::EARLIEST,
        };
        Self { breaks, downtime, rota: has_rota.then(|| Box::new(Rota::new(calendar, zone, origin))) }
    }

    pub fn never_stops(&self) -> bool {
        self.downtime.is_empty() && self.rota.is_none()
    }

    /// The longest work that its shifts allow, if they ever end.
    pub fn longest_stretch(&self) -> Option<Span> {
        self.rota.as_ref()?.longest_stretch
    }

    /// The first start from `from` on that leaves `length` of working time, or [`Moment::NEVER`].
    #[inline]
    pub fn earliest(&self, from: Moment, length: Span) -> Moment {
        if from >= self.breaks.end || from + length <= self.breaks.start {
            return from;
        }
        self.earliest_among_breaks(from, length)
    }

    fn earliest_among_breaks(&self, mut start: Moment, length: Span) -> Moment {
        if self.longest_stretch().is_some_and(|longest| length > longest) {
            return Moment::NEVER;
        }
        while start < Moment::NEVER {
            match self.break_within(&(start..start + length)) {
                Some(pause) => start = pause.end,
                None => return start,
            }
        }
        Moment::NEVER
    }

    /// The last start up to `until` that leaves `length` of working time, or else `fallback`, if later.
    pub fn latest(&self, until: Moment, length: Span, fallback: Moment) -> Moment {
        let mut start = until;
        while start > fallback {
            match self.break_within(&(start..start + length)) {
                Some(pause) => start = pause.start - length,
                None => return start,
            }
        }
        fallback
    }

    /// How much of a period is working time.
    pub fn working_time(&self, period: Interval) -> Span {
        let length = (period.end - period.start).max(Span::ZERO);
        length - self.breaks(period).into_iter().map(|pause| pause.end - pause.start).sum::<Span>()
    }

    /// The parts of a period that are not working time, in no particular order.
    pub fn breaks(&self, period: Interval) -> Vec<Interval> {
        let (mut breaks, mut pieces) = (Vec::new(), vec![period]);
        while let Some(piece) = pieces.pop() {
            if let Some(pause) = self.break_within(&piece).filter(|_| !piece.is_empty()) {
                breaks.push(pause.start.max(piece.start)..pause.end.min(piece.end));
                pieces.extend([piece.start..pause.start, pause.end..piece.end]);
            }
        }
        breaks
    }

    fn break_within(&self, work: &Interval) -> Option<Interval> {
        first_overlap(&self.downtime, work).or_else(|| self.rota.as_ref()?.break_within(work))
    }
}

impl Rota {
    fn new(calendar: &Calendar, zone: &TimeZone, origin: Moment) -> Self {
        let mut holidays = calendar.holidays.clone();
        holidays.sort_unstable();
        let mut shifts = calendar.shifts.clone();
        if shifts.is_empty() {
            let days = jiff::civil::Weekday::Monday.cycle_forward().take(7).collect();
            shifts.push(Shift { days, start: Time::midnight(), end: Time::midnight() });
        }
        let longest_stretch = longest_stretch(&shifts);
        Self { origin, zone: zone.clone(), shifts, holidays, longest_stretch, blocks: Default::default() }
    }

    fn break_within(&self, work: &Interval) -> Option<Interval> {
        let mut block = self.origin..self.origin + FIRST_BLOCK;
        for times_off in &self.blocks {
            if work.start < block.end {
                let found = first_overlap(times_off.get_or_init(|| self.times_off(&block)), work);
                if found.is_some() || work.end <= block.end {
                    return found;
                }
            }
            block = block.end..block.end + (block.end - block.start) * 2;
        }
        Some(block.start..Moment::NEVER)
    }

    fn times_off(&self, block: &Interval) -> Vec<Interval> {
        let date = |moment: Moment| self.zone.to_datetime(moment.to_timestamp()).date();
        let last = date(block.end + DAY);
        let dates =
            date(block.start - DAY * 2).series(jiff::Span::new().days(1)).take_while(|&day| day <= last);
        let working = dates.filter(|day| self.holidays.binary_search(day).is_err()).flat_map(|day| {
            let begun = self.shifts.iter().filter(move |shift| shift.days.contains(&day.weekday()));
            begun.filter_map(move |shift| self.on(day, shift))
        });
        let mut times_off = Vec::new();
        let mut since = block.start;
        for stretch in merged(working.collect()).into_iter().chain([block.end..block.end]) {
            let until = stretch.start.min(block.end);
            if since < until {
                times_off.push(since..until);
            }
            since = since.max(stretch.end);
        }
        times_off
    }

    fn on(&self, day: Date, shift: &Shift) -> Option<Interval> {
        let moment =
            |day: Date, time| self.zone.to_timestamp(day.to_datetime(time)).ok().map(Moment::from_timestamp);
        let last_day = if shift.end > shift.start { day } else { day.tomorrow().ok()? };
        Some(moment(day, shift.start)?..moment(last_day, shift.end)?)
    }
}

/// By the wall clock, so that no work counts on the one night a year that has an hour more.
fn longest_stretch(shifts: &[Shift]) -> Option<Span> {
    let since_midnight =
        |time: Time| Span::from_millis(time.duration_since(Time::midnight()).as_millis() as i64);
    let two_weeks = shifts.iter().flat_map(|shift| {
        let (start, end) = (since_midnight(shift.start), since_midnight(shift.end));
        let end = if end > start { end } else { end + DAY };
        let days = shift.days.iter().map(|day| Moment::EARLIEST + DAY * day.to_monday_zero_offset() as usize);
        days.flat_map(|day| [day, day + WEEK]).map(move |midnight| midnight + start..midnight + end)
    });
    let longest = merged(two_weeks.collect()).iter().map(|stretch| stretch.end - stretch.start).max();
    longest.filter(|&longest| longest < WEEK)
}

/// Sorts intervals, and joins those that touch.
fn merged(mut intervals: Vec<Interval>) -> Vec<Interval> {
    intervals.retain(|interval| !interval.is_empty());
    intervals.sort_unstable_by_key(|interval| interval.start);
    intervals.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    intervals
}

fn first_overlap(intervals: &[Interval], work: &Interval) -> Option<Interval> {
    let next = intervals.get(intervals.partition_point(|interval| interval.end <= work.start))?;
    (next.start < work.end).then(|| next.clone())
}
