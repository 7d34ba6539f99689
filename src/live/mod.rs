//! The plant as it runs: state, commands and re-planning, with no I/O and no clock.
//!
//! Commands change orders and record facts. Every change to the plan, be it a mere shift of times
//! or a new search, goes the same way: `ProposedBatch`s are laid on the `Board`, timed, checked and installed.

mod adopt;
mod board;
mod calm;
mod command;
mod configure;
mod event;
mod expectation;
mod expedite;
mod fingerprint;
mod history;
mod improve;
mod index;
mod install;
mod max_wait;
mod orders;
mod outage;
mod pin;
mod policy;
mod promise;
mod rank;
mod record;
mod replan;
mod report;
mod rewind;
mod risk;
mod scrap;
mod simulation;
mod state;
#[cfg(test)]
mod tests;
mod top_up;
mod undo;
pub mod unsupported;
mod waits;

pub use command::{Amendment, Command, OrderField, Refusal, Report};
pub use event::{Archive, Changes, Event, EventKind, Subject};
pub use fingerprint::Outline;
pub use history::{BatchChange, BatchChangeKind, PlanCause, PlanChange};
pub use outage::Outage;
pub use policy::Policy;
pub use promise::{Delay, Forecast, Promise};
pub use record::{BatchRecord, Counters, OrderRecord, OrderState, PlanHeader};
pub use replan::{Effort, Proposal};
pub use risk::Risk;
pub use simulation::{Demand, Disturbances, Outcome, simulate};
pub use state::{Context, Saved, State};
pub use waits::{Wait, WaitCause, Waits};
