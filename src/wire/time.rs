//! Timestamps and durations. Parts of a millisecond are dropped.

use prost_types::{Duration, Timestamp};

use crate::model::{Moment, Span, Violations};

const NANOS_PER_MILLI: i32 = 1_000_000;
const NANOS_PER_SECOND: i32 = 1_000_000_000;
/// Protobuf's durations end at 10,000 years.
const LONGEST_MILLIS: i64 = 315_576_000_000_000;
/// Protobuf's timestamps span the years 1 to 9999.
const FIRST_MILLIS: i64 = -62_135_596_800_000;
const LAST_MILLIS: i64 = 253_402_300_799_999;

pub(crate) fn read_moment(found: &mut Violations, field: &str, time: Option<Timestamp>) -> Option<Moment> {
    let time = time?;
    if !(0..NANOS_PER_SECOND).contains(&time.nanos) {
        found.add(field, format!("has {} nanos; give 0 to 999,999,999", time.nanos));
    }
    Some(time.into())
}

pub(crate) fn require_moment(found: &mut Violations, field: &str, time: Option<Timestamp>) -> Moment {
    read_moment(found, field, time).unwrap_or_else(|| {
        found.add(field, "is missing; give a time such as 2027-01-04T06:00:00Z");
        Moment::EARLIEST
    })
}

pub(crate) fn read_span(found: &mut Violations, field: &str, duration: Option<Duration>) -> Option<Span> {
    let duration @ Duration { seconds, nanos } = duration?;
    let signs_differ = seconds.signum() * i64::from(nanos.signum()) < 0;
    if signs_differ || nanos.unsigned_abs() >= NANOS_PER_SECOND.unsigned_abs() {
        let remedy = "give nanos of the same sign, and under one second";
        found.add(field, format!("has {seconds} seconds and {nanos} nanos; {remedy}"));
    }
    Some(duration.into())
}

pub(super) fn unless_zero(span: Span) -> Option<Duration> {
    (span != Span::ZERO).then(|| span.into())
}

fn millis(seconds: i64, nanos: i32) -> i64 {
    seconds.saturating_mul(1000).saturating_add((nanos / NANOS_PER_MILLI).into())
}

impl From<Timestamp> for Moment {
    fn from(time: Timestamp) -> Self {
        Self::from_millis(millis(time.seconds, time.nanos))
    }
}

impl From<Duration> for Span {
    fn from(duration: Duration) -> Self {
        Self::from_millis(millis(duration.seconds, duration.nanos))
    }
}

/// Clamps to the years that a timestamp can name.
impl From<Moment> for Timestamp {
    fn from(moment: Moment) -> Self {
        let millis = moment.as_millis().clamp(FIRST_MILLIS, LAST_MILLIS);
        Self { seconds: millis.div_euclid(1000), nanos: millis.rem_euclid(1000) as i32 * NANOS_PER_MILLI }
    }
}

/// Clamps to the longest duration that protobuf allows.
impl From<Span> for Duration {
    fn from(span: Span) -> Self {
        let millis = span.as_millis().clamp(-LONGEST_MILLIS, LONGEST_MILLIS);
        Self { seconds: millis / 1000, nanos: (millis % 1000) as i32 * NANOS_PER_MILLI }
    }
}
