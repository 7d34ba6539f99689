//! The API's messages, laid out for people.

mod clock;
pub mod comparison;
pub mod cost;
pub mod die;
pub mod event;
pub mod figures;
pub mod forecast;
pub mod import;
pub mod order;
pub mod plan;
pub mod runs;
mod shop;
pub mod solution;

pub use clock::ZoneClock;

use crate::model::{Span, Violations};
use crate::wire::{Named, read_enum};

/// The command line's name for a value of an API enum; empty if it is unspecified or newer than this program.
pub fn name<T: Named + ToString>(number: i32) -> String {
    known::<T>(number).map(|value| value.to_string()).unwrap_or_default()
}

/// The model's value for a number of an API enum.
pub fn known<T: Named>(number: i32) -> Option<T> {
    read_enum(&mut Violations::default(), "", number)
}

/// In whole seconds, unless it is less than one.
pub fn span(duration: Option<prost_types::Duration>) -> String {
    let rough = |it: prost_types::Duration| {
        if it.seconds == 0 { it } else { prost_types::Duration { nanos: 0, ..it } }
    };
    duration.map(|duration| Span::from(rough(duration)).to_string()).unwrap_or_default()
}

/// "1 order", "2 orders".
pub fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}
