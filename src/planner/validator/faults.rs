//! The rules by name, and the list of places where a plan breaks them.

use std::fmt;

use jiff::tz::{Offset, TimeZone};

use crate::model::{BatchId, Moment, Span, named_enum};

use super::Visit;

named_enum! {
    /// A rule that every plan must keep.
    #[non_exhaustive]
    pub enum Rule {
        /// Every part is in one batch or its order is unplanned, and every batch has orders and an id of its own.
        Coverage = "coverage",
        /// A batch names the stations that it needs, all of the plant, and no others.
        Stations = "stations",
        /// A batch holds one recipe, and names it.
        Recipe = "recipe",
        /// A batch fits its line, a trip its truck and a load its oven.
        Capacity = "capacity",
        /// A batch's line is allowed by all its orders.
        AllowedLine = "allowed-line",
        /// No work starts before the plan, or before its orders' release.
        Release = "release",
        /// Each step takes its time, and follows the one before.
        Timing = "timing",
        /// Aging starts within the recipe's longest wait.
        MaxWait = "max-wait",
        /// No work falls outside its station's hours.
        Hours = "hours",
        /// A station works on one batch, trip or load at a time.
        Overlap = "overlap",
        /// The plan's start, makespan, tardiness, cost and lower bound agree with its problem and its batches.
        Figures = "figures",
        /// The sizes, pieces and times that a batch gives for its parts are theirs.
        Parts = "parts",
        /// All the parts of an order are on one line.
        OneLine = "one-line",
        /// A batch starts only while those that wait at its line fit the buffer.
        Buffer = "buffer",
        /// A batch's oven is allowed by all its orders.
        AllowedOven = "allowed-oven",
        /// Aging starts no sooner than the recipe's least wait allows.
        MinWait = "min-wait",
        /// A load has one temperature.
        Temperature = "temperature",
        /// No batch stays in the oven for longer than its recipe allows.
        MaxAging = "max-aging",
        /// An oven has time to change its temperature before each load.
        Changeover = "changeover",
        /// Batches name the same trip or load if, and only if, they share it.
        Sharing = "sharing",
        /// The racks of an order in pieces name one die of its profile, which fits their line. No other part names a die.
        Die = "die",
        /// Each rack of an order in pieces is a batch by itself, and no other work comes between them.
        InARow = "in-a-row",
        /// A die is mounted only once it is free, nitrided if it was worn, and hot.
        DieReady = "die-ready",
    }
}

/// One place where a plan breaks a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BrokenRule {
    /// The rule.
    pub rule: Rule,
    /// The batch that breaks it, if it is one batch. A trip or a load is blamed through its first.
    pub batch: Option<BatchId>,
    /// What is wrong, with the values.
    pub description: String,
}

/// Every rule that a plan breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the plan breaks the plant's rules:\n{}", .0.iter().map(BrokenRule::to_string).collect::<Vec<_>>().join("\n"))]
pub struct BrokenPlan(Vec<BrokenRule>);

/// The faults found so far, each with the place of its batch in the plan.
pub(super) struct Faults<'a> {
    pub zone: &'a TimeZone,
    found: Vec<(usize, BrokenRule)>,
}

impl<'a> Faults<'a> {
    pub fn new(zone: &'a TimeZone) -> Self {
        Self { zone, found: Vec::new() }
    }

    pub fn blame(&mut self, visit: &Visit, rule: Rule, description: String) {
        self.found.push((visit.place, BrokenRule { rule, batch: Some(visit.batch.id), description }));
    }

    pub fn blame_plan(&mut self, rule: Rule, description: String) {
        self.found.push((usize::MAX, BrokenRule { rule, batch: None, description }));
    }

    pub fn require(&mut self, visit: &Visit, rule: Rule, holds: bool, fault: impl FnOnce() -> String) {
        if !holds {
            self.blame(visit, rule, fault());
        }
    }

    pub fn takes(&mut self, visit: &Visit, what: &str, planned: Span, needed: Span) {
        self.require(visit, Rule::Timing, planned == needed, || {
            format!("allows {planned} for {what}, which takes {needed}")
        });
    }

    /// Writes times with the offset of the plant's zone, so that they read like its shifts.
    pub fn clock(&self) -> impl Fn(Moment) -> String + Copy + use<'a> {
        let zone = self.zone;
        move |moment| {
            let timestamp = moment.to_timestamp();
            match zone.to_offset(timestamp) {
                Offset::UTC => timestamp.to_string(),
                offset => timestamp.display_with_offset(offset).to_string(),
            }
        }
    }

    pub fn verdict(mut self) -> Result<(), BrokenPlan> {
        self.found.sort_by_key(|(place, fault)| (fault.rule == Rule::Overlap, *place));
        let broken: Vec<_> = self.found.into_iter().map(|(_, fault)| fault).collect();
        if broken.is_empty() { Ok(()) } else { Err(BrokenPlan(broken)) }
    }
}

impl BrokenPlan {
    /// The rules broken: those of each batch in turn, then those of the plan as a whole.
    pub fn rules(&self) -> &[BrokenRule] {
        &self.0
    }
}

impl fmt::Display for BrokenRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.batch {
            Some(batch) => write!(f, "{}: {batch} {}", self.rule, self.description),
            None => write!(f, "{}: {}", self.rule, self.description),
        }
    }
}
