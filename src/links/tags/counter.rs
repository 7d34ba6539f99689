//! How many steps a counter's new value stands for. In doubt it stands for none, which a terminal can put right.

use serde::{Deserialize, Serialize};

use crate::model::{Moment, Span};

use super::Delivery;

/// About what a press makes in two shifts. A counter that rises by more has been set, and has not counted.
pub(super) const MOST_AT_ONCE: i64 = 50;
/// Values that follow a fall within this time are taken for old messages that are sent again.
const REPLAY_TIME: Span = Span::from_mins(1);
/// The highest and the lowest value of the counters that controllers have.
const RANGES: [(i64, i64); 9] = [
    (9_999, 0),
    (99_999, 0),
    (999_999, 0),
    (i16::MAX as i64, 0),
    (i16::MAX as i64, i16::MIN as i64),
    (u16::MAX as i64, 0),
    (i32::MAX as i64, 0),
    (i32::MAX as i64, i32::MIN as i64),
    (u32::MAX as i64, 0),
];
/// A count that is set back each week may well come near these, so only a fall from them to zero is a wrap.
const SMALL_TOPS: [i64; 2] = [255, 999];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Counter {
    pub value: i64,
    /// Since it last fell or leapt, until it has counted again.
    doubt: Option<Doubt>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Doubt {
    /// The last value that was reached by counting, to which it may come back.
    trusted: i64,
    /// In milliseconds since 1970.
    since: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    /// So many steps, which may be none.
    Steps(u32),
    /// It was set back to zero.
    Reset,
    /// It fell to another value, or rose by too much. Steps may have been lost.
    Leap,
}

impl Counter {
    pub fn at(value: i64) -> Self {
        Self { value, doubt: None }
    }

    pub fn take(&mut self, value: i64, delivery: Delivery, now: Moment) -> Change {
        // The broker repeats a message that was cut off, whether or not it has been counted.
        let is_old =
            delivery == Delivery::Repeated && value != 0 && steps_between(self.value, value) != Some(1);
        if value == self.value || is_old {
            return Change::Steps(0);
        }
        let is_fresh = |doubt: Doubt| now - Moment::from_millis(doubt.since) < REPLAY_TIME;
        if let Some(doubt) = self.doubt {
            let begins_anew =
                value == self.value + 1 && (self.value == 0 || self.value == 1 && !is_fresh(doubt));
            if let Some(steps) = steps_between(doubt.trusted, value).filter(|_| !begins_anew) {
                *self = Self::at(value);
                return Change::Steps(steps);
            }
            let is_replay =
                self.value != 0 && is_fresh(doubt) && steps_between(self.value, doubt.trusted).is_some();
            if is_replay && value > self.value && value < doubt.trusted {
                self.value = value;
                return Change::Steps(0);
            }
        }
        // A wild value that falls back is no wrap.
        let steps = steps_between(self.value, value).filter(|_| value > self.value || self.doubt.is_none());
        if let Some(steps) = steps {
            *self = Self::at(value);
            return Change::Steps(steps);
        }
        let trusted = self.doubt.map_or(self.value, |doubt| doubt.trusted);
        *self = Self { value, doubt: Some(Doubt { trusted, since: now.as_millis() }) };
        if value == 0 { Change::Reset } else { Change::Leap }
    }
}

/// There are none if counting cannot have led from one to the other.
fn steps_between(from: i64, to: i64) -> Option<u32> {
    let ranges = RANGES.iter().filter(|&&(top, bottom)| from <= top && to >= bottom);
    let wrapping = ranges.map(|(top, bottom)| (top - from) + 1 + (to - bottom));
    let small_wrap = (to == 0 && SMALL_TOPS.contains(&from)).then_some(1);
    let mut ways = [to - from].into_iter().chain(wrapping).chain(small_wrap);
    ways.find(|steps| (0..=MOST_AT_ONCE).contains(steps))?.try_into().ok()
}
