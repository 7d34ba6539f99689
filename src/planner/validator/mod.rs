//! Tests a plan against the plant rules. It shares no timing code with the planner.

mod batch;
mod claims;
mod shifts;

use std::collections::{BTreeMap, HashSet};
use std::fmt;

use jiff::tz::Offset;

use crate::model::{
    Batch, BatchId, IdMap, Moment, OrderId, OrderSpec, Plan, PlantSpec, Problem, Progress, StationId,
    named_enum,
};

named_enum! {
    /// A rule that every plan must keep.
    #[non_exhaustive]
    pub enum Rule {
        /// Every order is in one batch or else unplanned, and every batch has orders and an id of its own.
        Coverage = "coverage",
        /// A batch names a line, a truck and an oven of the plant.
        Stations = "stations",
        /// A batch holds one recipe, and names it.
        Recipe = "recipe",
        /// A batch fits its stations.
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
        /// A station holds one batch at a time.
        Overlap = "overlap",
        /// The plan's start, makespan, tardiness and lower bound agree with its problem and its batches.
        Figures = "figures",
    }
}

/// One place where a plan breaks a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BrokenRule {
    /// The rule.
    pub rule: Rule,
    /// The batch that breaks it, if it is one batch.
    pub batch: Option<BatchId>,
    /// What is wrong, with the values.
    pub description: String,
}

/// Every rule that a plan breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the plan breaks the plant's rules:\n{}", .0.iter().map(BrokenRule::to_string).collect::<Vec<_>>().join("\n"))]
pub struct BrokenPlan(Vec<BrokenRule>);

/// Tests a plan, and what it says of itself, against the rules of its problem.
/// An order listed as unplanned needs no batch.
pub fn check(problem: &Problem, plan: &Plan) -> Result<(), BrokenPlan> {
    let orders = problem.orders_by_id();
    let order = |id: &OrderId| orders.get(id).copied();
    let mut inspection = Inspection::new(problem.plant(), problem.start(), &order);
    plan.batches.iter().for_each(|batch| inspection.inspect(batch, &Progress::default()));
    inspection.recipes(plan);
    inspection.unplanned(problem, plan);
    inspection.figures(plan);
    inspection.verdict()
}

/// Goes through a plan batch by batch. Steps already taken are facts, which no rule can undo.
pub(crate) struct Inspection<'a> {
    plant: &'a PlantSpec,
    start: Moment,
    order: &'a dyn Fn(&OrderId) -> Option<&'a OrderSpec>,
    batch_ids: HashSet<BatchId>,
    batch_of: IdMap<&'a OrderId, BatchId>,
    uses: BTreeMap<&'a StationId, Vec<Use>>,
    broken: Vec<BrokenRule>,
}

/// A time for which a batch keeps others from a station.
struct Use {
    batch: BatchId,
    from: Moment,
    until: Moment,
    begun: bool,
}

impl<'a> Inspection<'a> {
    pub fn new(
        plant: &'a PlantSpec,
        start: Moment,
        order: &'a dyn Fn(&OrderId) -> Option<&'a OrderSpec>,
    ) -> Self {
        let (batch_ids, batch_of, uses, broken) = Default::default();
        Self { plant, start, order, batch_ids, batch_of, uses, broken }
    }

    pub fn inspect(&mut self, batch: &'a Batch, progress: &Progress) {
        let orders = self.members(batch);
        batch::inspect(self, batch, progress, &orders);
    }

    pub fn verdict(mut self) -> Result<(), BrokenPlan> {
        for (station, uses) in std::mem::take(&mut self.uses) {
            self.one_at_a_time(station, uses);
        }
        if self.broken.is_empty() { Ok(()) } else { Err(BrokenPlan(self.broken)) }
    }

    fn members(&mut self, batch: &'a Batch) -> Vec<&'a OrderSpec> {
        let mut faults = Vec::new();
        if !self.batch_ids.insert(batch.id) {
            faults.push("has the id of another batch".to_owned());
        }
        if batch.orders.is_empty() {
            faults.push("has no orders".to_owned());
        }
        let mut orders = Vec::with_capacity(batch.orders.len());
        for id in &batch.orders {
            if let Some(other) = self.batch_of.insert(id, batch.id) {
                faults.push(format!("holds order {id:?}, which is already in {other}"));
            }
            match (self.order)(id) {
                Some(order) => orders.push(order),
                None => faults.push(format!("holds {id:?}, which is not an order to be planned")),
            }
        }
        faults.into_iter().for_each(|fault| self.blame(Rule::Coverage, Some(batch.id), fault));
        orders
    }

    fn one_at_a_time(&mut self, station: &StationId, mut uses: Vec<Use>) {
        uses.sort_by_key(|usage| (!usage.begun, usage.from));
        let mut holder: Option<&Use> = None;
        for usage in &uses {
            if let Some(Use { batch, until, .. }) =
                holder.filter(|held| !usage.begun && usage.from < held.until)
            {
                let [from, until] = [usage.from, *until].map(self.clock());
                let fault = format!("takes {station} at {from}, but {batch} holds it until {until}");
                self.blame(Rule::Overlap, Some(usage.batch), fault);
            }
            holder = holder.filter(|held| held.until > usage.until).or(Some(usage));
        }
    }

    /// Writes times with the offset of the plant's zone, so that they read like its shifts.
    fn clock(&self) -> impl Fn(Moment) -> String + Copy + use<'a> {
        let zone = &self.plant.time_zone;
        move |moment| {
            let timestamp = moment.to_timestamp();
            match zone.to_offset(timestamp) {
                Offset::UTC => timestamp.to_string(),
                offset => timestamp.display_with_offset(offset).to_string(),
            }
        }
    }

    fn blame(&mut self, rule: Rule, batch: Option<BatchId>, description: String) {
        self.broken.push(BrokenRule { rule, batch, description });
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
