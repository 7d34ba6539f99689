//! Enums, matched by name: the model's `loe-lpt` is the API's `ALGORITHM_LOE_LPT`.

use std::str::FromStr;

use super::v1;
use crate::figures::Grain;
use crate::live::{
    BatchChangeKind, DieState, EventKind, Missing, OrderState, PlanCause, Sequel, SimilarIds, WaitCause,
};
use crate::model::{Objective, StationKind, Step, Unknown, UnknownName, Violations};
use crate::planner::Algorithm;

/// A model enum that the API also has.
pub(crate) trait Named: FromStr<Err = UnknownName> {
    /// What the API puts before each name.
    const PREFIX: &str;
    /// The model's names.
    const KNOWN: &[&str];

    /// The API's name for a number.
    fn wire_name(number: i32) -> Option<&'static str>;

    /// The API's number for this value.
    fn number(self) -> i32;
}

macro_rules! named {
    ($($enum:ident = $prefix:literal,)+) => {$(
        impl Named for $enum {
            const PREFIX: &str = $prefix;
            const KNOWN: &[&str] = Self::NAMES;

            fn wire_name(number: i32) -> Option<&'static str> {
                v1::$enum::try_from(number).ok().map(|value| value.as_str_name())
            }

            fn number(self) -> i32 {
                v1::$enum::from(self).into()
            }
        }

        impl From<$enum> for v1::$enum {
            fn from(value: $enum) -> Self {
                Self::from_str_name(&shouted($prefix, value.name())).unwrap_or_default()
            }
        }
    )+

    #[test]
    fn every_value_of_the_model_crosses_the_wire_and_comes_back() {
        $(for &value in $enum::ALL {
            assert_eq!(read_enum(&mut Violations::default(), "field", value.number()), Some(value));
        })+
    }};
}

named! {
    Algorithm = "ALGORITHM_",
    BatchChangeKind = "BATCH_CHANGE_KIND_",
    DieState = "DIE_STATE_",
    EventKind = "EVENT_KIND_",
    Grain = "GRAIN_",
    Missing = "MISSING_",
    Objective = "OBJECTIVE_",
    OrderState = "ORDER_STATE_",
    PlanCause = "PLAN_CAUSE_",
    Sequel = "SEQUEL_",
    SimilarIds = "SIMILAR_IDS_",
    StationKind = "STATION_KIND_",
    Step = "STEP_",
    Unknown = "UNKNOWN_",
    WaitCause = "WAIT_CAUSE_",
}

/// The value with this number, or none if it is unspecified or refused.
pub(crate) fn read_enum<T: Named>(found: &mut Violations, field: &str, number: i32) -> Option<T> {
    if number == 0 {
        return None;
    }
    let name = T::wire_name(number);
    let bare = name.and_then(|name| name.strip_prefix(T::PREFIX));
    let value = bare.and_then(|bare| bare.to_ascii_lowercase().replace('_', "-").parse().ok());
    if value.is_none() {
        let given = name.map_or_else(|| number.to_string(), str::to_owned);
        found.add(field, format!("{given} is not known to this version; {}", choices::<T>()));
    }
    value
}

/// Like [`read_enum`], but refuses the unspecified value too.
pub(crate) fn require_enum<T: Named>(found: &mut Violations, field: &str, number: i32) -> Option<T> {
    if number == 0 {
        found.add(field, format!("is missing; {}", choices::<T>()));
    }
    read_enum(found, field, number)
}

fn choices<T: Named>() -> String {
    let names: Vec<_> = T::KNOWN.iter().map(|name| shouted(T::PREFIX, name)).collect();
    format!("use one of {}", names.join(", "))
}

fn shouted(prefix: &str, name: &str) -> String {
    format!("{prefix}{}", name.to_ascii_uppercase().replace('-', "_"))
}
