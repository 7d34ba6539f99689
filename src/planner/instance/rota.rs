//! A station's weekly shifts, breaks, holidays and overtime, laid out as times off.

use std::ops::Range;
use std::sync::OnceLock;

use jiff::SignedDuration;
use jiff::civil::{Date, Time, Weekday};
use jiff::tz::TimeZone;

use crate::model::{Calendar, Moment, Span, when_clock_reaches};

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
    week: Vec<Stretch>,
    holidays: Vec<Date>,
    /// Sorted and disjoint.
    overtime: Vec<Interval>,
    /// The longest work that the shifts allow, if they ever end.
    pub longest_stretch: Option<Span>,
    /// The times off within each block.
    blocks: [OnceLock<Vec<Interval>>; BLOCKS],
}

/// Work without a break, every week.
#[derive(Debug)]
struct Stretch {
    /// The day on which its shift begins, which decides whether a holiday takes it away.
    day: Weekday,
    /// On the wall clock, from the midnight with which that day begins.
    hours: Range<Span>,
}

impl Rota {
    pub fn new(calendar: &Calendar, zone: &TimeZone, origin: Moment) -> Self {
        let mut holidays = calendar.holidays.clone();
        holidays.sort_unstable();
        let week = week_of(calendar);
        let longest_stretch = longest_stretch(&week);
        let overtime = merged(calendar.overtime.iter().map(|window| window.start..window.end).collect());
        Self {
            origin,
            zone: zone.clone(),
            week,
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
            let begun = self.week.iter().filter(move |stretch| stretch.day == day.weekday());
            begun.filter_map(move |stretch| self.on(day, stretch))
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

    fn on(&self, day: Date, stretch: &Stretch) -> Option<Interval> {
        let moment = |since_midnight: Span| {
            let since_midnight = SignedDuration::from_millis(since_midnight.as_millis());
            let wall_clock = day.to_datetime(Time::midnight()).checked_add(since_midnight).ok()?;
            when_clock_reaches(wall_clock, &self.zone)
        };
        Some(moment(stretch.hours.start)?..moment(stretch.hours.end)?)
    }
}

/// The shifts, cut at their breaks. A station without shifts works whole days.
fn week_of(calendar: &Calendar) -> Vec<Stretch> {
    if calendar.shifts.is_empty() {
        let days = Weekday::Monday.cycle_forward().take(7);
        return days.map(|day| Stretch { day, hours: Span::ZERO..DAY }).collect();
    }
    let mut week = Vec::new();
    for (position, shift) in calendar.shifts.iter().enumerate() {
        let days = Weekday::Monday.cycle_forward().take(7).filter(|day| shift.days.contains(day));
        for hours in shift.stretches(calendar.breaks_of_shift(position)) {
            week.extend(days.clone().map(|day| Stretch { day, hours: hours.clone() }));
        }
    }
    week
}

/// By the wall clock, so that no work counts on the one night a year that has an hour more.
fn longest_stretch(week: &[Stretch]) -> Option<Span> {
    let two_weeks = week.iter().flat_map(|Stretch { day, hours }| {
        let midnight = Moment::EARLIEST + DAY * day.to_monday_zero_offset() as usize;
        [midnight, midnight + WEEK].map(|midnight| midnight + hours.start..midnight + hours.end)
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
