//! The moment of a time on the wall clock, which a change of the clocks may skip or repeat.

use jiff::civil::DateTime;
use jiff::tz::{AmbiguousOffset, TimeZone};

use super::Moment;

/// When the clock first shows this time, or jumps past it. So a later time never has an earlier moment.
///
/// Days, shifts and cut-offs begin and end then.
pub(crate) fn when_clock_reaches(time: DateTime, zone: &TimeZone) -> Option<Moment> {
    let candidates = zone.to_ambiguous_timestamp(time);
    let earlier = candidates.earlier().ok()?;
    let reached = match candidates.offset() {
        AmbiguousOffset::Gap { .. } => zone.following(earlier).next()?.timestamp(),
        AmbiguousOffset::Unambiguous { .. } | AmbiguousOffset::Fold { .. } => earlier,
    };
    Some(Moment::from_timestamp(reached))
}
