//! The plant as it runs: state, commands and re-planning, with no I/O and no clock.

mod command;
mod event;
mod policy;
mod record;

pub use command::{Amendment, Command, OrderField, Refusal, Report};
pub use event::{Archive, Changes, Event, EventKind, Subject};
pub use policy::Policy;
pub use record::{BatchRecord, Counters, OrderRecord, OrderState, PlanHeader};
