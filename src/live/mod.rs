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
    Amendment, Block, Command, DieChange, DieOutcome, FieldChange, FieldSet, ImportChoices, ImportOutcome,
    Layouts, Missing, Move, OrderChange, OrderField, OrderImport, Outage, Outcome, Refusal, Report,
    RequestId, Scrap, Sequel, SimilarIds, Split, StationOvertime, StationReport, dropped_entries,
};
pub use explanation::{
    Delay, DieFilter, DieShopList, DieUse, DieView, DieViews, Forecast, Mounting, Nitriding, Obstacle,
    PlanFigures, Preview, Promise, Risk, Wait, WaitCause, Waits,
};
pub use replanning::{Disturbance, EarlierPlan, Effort, Lead, Proposal, nominal_lead};
pub use state::{
    AddedRack, Aged, Archive, BatchChange, BatchChangeKind, BatchRecord, Changes, ConfigFingerprint, Context,
    Counters, DieRecord, DieRun, DieStanding, DieState, Dies, Edits, Event, EventKind, Extruded, Heating,
    LONGEST_LIST, MadeRack, OrderRecord, OrderState, Output, PlanCause, PlanChange, PlanHeader, Policy,
    Positions, Racks, RateOffer, Receipt, Saved, Scrapped, StartedPart, State, StationSetting, Stay, Subject,
    Terms, WorkDone, WorkTimes,
};
