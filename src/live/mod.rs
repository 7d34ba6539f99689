//! The plant as it runs, with no I/O and no clock.
//!
//! `state` is what it knows, `commands` change that, `replanning` makes each new plan, and `explanation` reads the plan for people.

mod commands;
mod explanation;
mod replanning;
mod state;
#[cfg(test)]
mod tests;

pub use commands::{
    Amendment, Command, FieldChange, FieldSet, ImportOutcome, Layouts, Missing, OrderChange, OrderField,
    OrderImport, Outage, Outcome, Refusal, Report, Scrap,
};
pub use explanation::{Delay, Forecast, Promise, Risk, Wait, WaitCause, Waits};
pub use replanning::{Effort, Lead, Proposal, nominal_lead};
pub use state::{
    Archive, BatchChange, BatchChangeKind, BatchRecord, Changes, ConfigFingerprint, Context, Counters, Event,
    EventKind, LONGEST_LIST, OrderRecord, OrderState, Output, PlanCause, PlanChange, PlanHeader, Policy,
    Saved, StartedPart, State, StationSetting, Subject, Terms,
};
