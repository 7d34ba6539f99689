//! A station's weekly shifts, holidays and overtime, laid out as times off.

use std::ops::Range;
use std::sync::OnceLock;

use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;

use crate::model::{Calendar, Moment, Shift, Span};

pub(super) type Interval = Range<Moment>;

const DAY: Span = Span::from_hours(24);
const WEEK: Span = Span::from_hours(7 * 24);

/// The rota is laid out in blocks, when first needed, each twice as long as the last.
const FIRST_BLOCK: Span = Span::from_hours(14 * 24);
/// Together they reach 78 years ahead. A station on a rota does no work beyond that.
const BLOCKS: usize = 11;

#[derive(Debug)]
pub(super) struct Rota {
    origin: Moment,
    zone: TimeZone,
    shifts: Vec<Shift>,
    holidays: Vec<Date>,
    /// Sorted and disjoint.
    overtime: Vec<Interval>,
    /// The longest work that the shifts allow, if they ever end.
    pub longest_stretch: Option<Span>,
    /// The times off within each block.
    blocks: [OnceLock<Vec<Interval>>; BLOCKS],
}

impl Rota {
    pub fn new(calendar: &Calendar, zone: &TimeZone, origin: Moment) -> Self {
        let mut holidays = calendar.holidays.clone();
        holidays.sort_unstable();
        let mut shifts = calendar.shifts.clone();
        if shifts.is_empty() {
            let days = jiff::civil::Weekday::Monday.cycle_forward().take(7).collect();
            shifts.push(Shift { days, start: Time::midnight(), end: Time::midnight() });
        }
        let longest_stretch = longest_stretch(&shifts);
        let overtime = merged(calendar.overtime.iter().map(|window| window.start..window.end).collect());
        Self {
            origin,
            zone: zone.clone(),
            shifts,
            holidays,
            overtime,
            longest_stretch,
            blocks: Default::default(),
        }
    }

    /// Whether no stretch of working time from `start` on is as long as `length`.
    #[inline]
    pub fn is_too_long(&self, start: Moment, length: Span) -> bool {
        self.longest_stretch.is_some_and(|longest| length > longest)
            && self.overtime.last().is_none_or(|last| last.end <= start)
    }

    /// The first time off within a period.
    #[inline]
    pub fn break_within(&self, work: &Interval) -> Option<Interval> {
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
        for stretch in merged(working.chain(self.overtime.iter().cloned()).collect())
            .into_iter()
            .chain([block.end..block.end])
        {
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
pub(super) fn merged(mut intervals: Vec<Interval>) -> Vec<Interval> {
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

#[inline]
pub(super) fn first_overlap(intervals: &[Interval], work: &Interval) -> Option<Interval> {
    let next = intervals.get(intervals.partition_point(|interval| interval.end <= work.start))?;
    (next.start < work.end).then(|| next.clone())
}
