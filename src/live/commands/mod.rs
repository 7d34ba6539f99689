//! What clients ask of the live plant.

mod blocks;
mod configure;
mod die_import;
mod die_reports;
mod dropped;
mod edits;
mod expedite;
mod import;
mod import_outcome;
mod interruption;
mod layouts;
mod missing;
mod moves;
mod named_rack;
mod order_fields;
mod order_progress;
mod order_update;
mod orders;
mod outage;
mod overtime;
mod pin;
mod racks;
mod refusal;
mod report;
mod requests;
mod rewind;
mod runs;
mod scrap;
mod similar_ids;
mod split;
mod station_report;
mod steps;
mod undo;

use std::sync::Arc;

use crate::model::{
    BatchId, DieId, DieList, Moment, OrderId, OrderSpec, Overtime, Plant, Span, StationId, Step, Unknown,
};

use super::{Forecast, Policy, Preview, RateOffer, Receipt};
pub use blocks::Block;
pub use die_import::{DieChange, DieOutcome};
pub use dropped::dropped_entries;
pub use import::{ImportChoices, OrderImport};
pub use import_outcome::{ImportOutcome, OrderChange};
pub use interruption::Sequel;
pub use layouts::Layouts;
pub use missing::Missing;
pub use moves::Move;
pub use order_fields::{FieldChange, FieldSet, OrderField};
pub use outage::Outage;
pub use overtime::StationOvertime;
pub use refusal::Refusal;
pub use requests::RequestId;
pub use similar_ids::SimilarIds;
pub use split::Split;
pub use station_report::StationReport;

/// A request to change the plant's state. It takes effect wholly or not at all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    /// Accepts new orders. One that is already known with the same content is passed over.
    Submit {
        /// The orders.
        orders: Vec<OrderSpec>,
        /// Whether they begin on hold.
        held: bool,
        /// What becomes of one whose profile or grade the plant does not know.
        unknown: Unknown,
        similar_ids: SimilarIds,
    },
    /// Brings the order book into line with a file.
    Import(OrderImport),
    /// Brings the profiles and dies into line with a list, as far as that undoes no report.
    ImportDies(DieList),
    /// An import from the watched folder, with all the receipts that are to be kept from then on.
    FromFolder { import: Box<Command>, receipts: Arc<[Receipt]> },
    /// Adds these dies and profiles, or gives known ones the list's fields.
    EditDies(DieList),
    /// Takes a die off its line and out of the plan, until a time or until further notice.
    TakeDieDown { die: DieId, until: Option<Moment>, reason: String },
    /// Says that a die can go into the die oven.
    BringDieBack(DieId),
    /// Says that a die has just gone into the die oven.
    HeatDie(DieId),
    /// Gives these dies, or with none all, the rates of their finished runs.
    AcceptRates(Vec<DieId>),
    /// Gives the order of a started rack one more than it needs.
    AddRack { after: BatchId, pieces: Option<u32> },
    /// Keeps the settings for a kind of file under a name, or without any, forgets that name.
    SetLayout {
        /// The name.
        name: String,
        /// Each setting's name and value, which the caller has checked.
        settings: Option<Vec<(String, String)>>,
    },
    /// Changes an order.
    Amend {
        /// The order.
        id: OrderId,
        /// The version that the caller last saw, if the change depends on it.
        version: Option<u64>,
        /// The change.
        amendment: Amendment,
    },
    /// Gives some of what is left of an order to a new one.
    Split(Split),
    /// Keeps the orders with a label from starting further batches, in place of any block on that label.
    Block(Block),
    /// Lifts the block on a label, if there is one.
    Unblock { label: String, value: String },
    /// Says that the aging of a batch's load was cut short, and cannot go on from there.
    InterruptAging { batch: BatchId, sequel: Sequel, reason: String },
    /// Carries out a command, with the plan that its preview showed.
    AsShown { command: Box<Command>, preview: Arc<Preview> },
    /// Records a step that a batch has taken.
    Report(Report),
    /// Records a step of the work that a station has in hand, or else of its next.
    ReportAt(StationReport),
    /// Carries out a report, unless one with this id was carried out before.
    Once { report: Box<Command>, request: RequestId },
    /// Takes back the report of a step, and what was inferred from it.
    Undo {
        /// The batch.
        batch: BatchId,
        /// The step, which no later report may imply.
        step: Step,
    },
    /// Takes an order out of a batch that is under way, and opens it again.
    TakeOut {
        /// The batch, which keeps its id. Without its last order it is aborted.
        batch: BatchId,
        /// The order.
        order: OrderId,
        /// Why, for people.
        reason: String,
    },
    /// Writes off some or all of a batch that has started, even if it is aged. What is missing is made again.
    Scrap(Scrap),
    /// Gives up a batch that is under way, and opens its orders again.
    Abort {
        /// The batch.
        batch: BatchId,
        /// Why, for people.
        reason: String,
    },
    /// Puts another plant and policy into force. Entered downtime stays.
    Configure {
        /// The plant, as configured.
        plant: Plant,
        /// How it is to be planned.
        policy: Policy,
    },
    /// Fixes a batch's orders, its stations and its place on its line, or frees them again.
    Pin {
        /// The batch.
        batch: BatchId,
        /// Whether it is to be pinned.
        pinned: bool,
    },
    /// Puts an order ahead of the work that has not started, and keeps it urgent.
    Expedite(OrderId),
    /// Puts a batch where a planner wants it, and keeps it there.
    Move(Move),
    /// Takes back the last move of a batch.
    UndoMove(BatchId),
    /// Gives a station extra hours, in place of any that were entered with the same start.
    AddOvertime { station: StationId, hours: Overtime },
    /// Removes the entered overtime with this start.
    WithdrawOvertime { station: StationId, start: Moment },
    /// Several commands, of which all take effect or none.
    Together(Vec<Command>),
    /// Stops a station. For a stop that is already entered, it sets the end and any new reason.
    TakeDown {
        /// The station.
        station: StationId,
        /// When it stops. If absent, the entered stop that is in force is meant, or else one from now.
        start: Option<Moment>,
        /// When it works again, if that is known.
        end: Option<Moment>,
        /// Why, for people.
        reason: String,
    },
    /// Ends the entered stops that are in force at a station.
    BringBack {
        /// The station.
        station: StationId,
    },
    /// Removes an entered stop, as if it had never been entered.
    WithdrawDowntime {
        /// The station.
        station: StationId,
        /// The stop's start.
        start: Moment,
    },
}

/// What a command did, beyond what the state shows.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// Whether it found anything to do. A repeat does not.
    pub is_change: bool,
    /// How many of the commands that were given together did.
    pub changed: usize,
    /// What it did to the plan, if it re-plans by itself.
    pub forecast: Option<Forecast>,
    /// The batch that a report was for.
    pub batch: Option<BatchId>,
    /// What an update did that was probably not meant.
    pub warning: Option<String>,
    /// Empty for any command but an import.
    pub import: ImportOutcome,
    /// Empty for any command but an import or an edit of dies.
    pub dies: DieOutcome,
    /// The rates that it accepted.
    pub rates: Vec<RateOffer>,
    /// The entered stops and overtime that a new plant has no station for, in words.
    pub dropped: Vec<String>,
}

/// A change to an order. If that has begun, it applies to what is left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Amendment {
    /// Copies the named fields from the given order.
    Update(Box<OrderSpec>, FieldSet),
    /// Withdraws it, unless it has begun.
    Cancel,
    /// Has nothing more of it extruded, if it has begun.
    Close,
    /// Brings it back after it was cancelled or closed.
    Reopen,
    /// Keeps it out of plans.
    Hold,
    /// Ends a hold.
    Release,
}

/// A station's word that a batch has taken a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// The batch.
    pub batch: BatchId,
    /// The step.
    pub step: Step,
    /// When it happened; now if absent.
    pub at: Option<Moment>,
    /// Where it happened; as planned if absent.
    pub station: Option<StationId>,
    /// The batches that really went on its trip or into its load; as planned if there are none.
    pub went: Vec<BatchId>,
    /// What a rack really holds at the end of its extrusion; as planned if absent.
    pub pieces: Option<u32>,
}

/// The word that less of a batch is good than was planned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scrap {
    /// The batch.
    pub batch: BatchId,
    /// The order that has lost metal; all of the batch if absent.
    pub order: Option<OrderId>,
    /// How much of it is left in the batch: pieces, or else a size.
    pub good: u32,
    /// Why, for people.
    pub reason: String,
}

impl Amendment {
    pub fn priority(priority: u32) -> Self {
        Self::Update(
            Box::new(OrderSpec { priority, ..OrderSpec::new("", Span::ZERO) }),
            [OrderField::Priority].into(),
        )
    }

    pub fn due_time(due_time: Option<Moment>) -> Self {
        Self::Update(
            Box::new(OrderSpec { due_time, ..OrderSpec::new("", Span::ZERO) }),
            [OrderField::DueTime].into(),
        )
    }
}

impl Report {
    /// A step that was taken just now, as planned.
    pub fn new(batch: BatchId, step: Step) -> Self {
        Self { batch, step, at: None, station: None, went: Vec::new(), pieces: None }
    }
}

impl Command {
    /// New orders, whose profiles and grades the plant must know.
    pub fn submit(orders: Vec<OrderSpec>, held: bool) -> Self {
        Self::Submit { orders, held, unknown: Unknown::Refuse, similar_ids: SimilarIds::Different }
    }

    /// The same change to each of these orders.
    pub fn amend_all(ids: impl IntoIterator<Item = OrderId>, amendment: &Amendment) -> Self {
        Self::Together(
            ids.into_iter()
                .map(|id| Self::Amend { id, version: None, amendment: amendment.clone() })
                .collect(),
        )
    }

    /// The command itself, without the preview, the receipts or the request id that go with it.
    pub fn unwrapped(&self) -> &Self {
        match self {
            Self::AsShown { command, .. }
            | Self::FromFolder { import: command, .. }
            | Self::Once { report: command, .. } => command.unwrapped(),
            _ => self,
        }
    }

    /// Whether its outcome has a forecast, and the plan is then up to date.
    pub fn replans_by_itself(&self) -> bool {
        matches!(self, Self::Expedite(_) | Self::Move(_) | Self::UndoMove(_) | Self::AsShown { .. })
    }

    /// The orders that the command names. Those that have ended must be in its [`Archive`](crate::live::Archive).
    pub fn order_ids(&self) -> Vec<&OrderId> {
        match self {
            Self::Submit { orders, .. } | Self::Import(OrderImport { orders, .. }) => {
                orders.iter().map(|order| &order.id).collect()
            }
            Self::Amend { id, .. } | Self::TakeOut { order: id, .. } | Self::Expedite(id) => vec![id],
            Self::Scrap(scrap) => scrap.order.iter().collect(),
            Self::Split(split) => vec![&split.order, &split.new_id],
            Self::ReportAt(report) => report.order.iter().collect(),
            Self::AsShown { command, .. }
            | Self::FromFolder { import: command, .. }
            | Self::Once { report: command, .. } => command.order_ids(),
            Self::Together(commands) => commands.iter().flat_map(Self::order_ids).collect(),
            _ => Vec::new(),
        }
    }

    /// The batches that the command names. One that has retired must be in the archive, with its orders and its load.
    pub fn batch_ids(&self) -> Vec<BatchId> {
        match self {
            Self::Report(report) => report.went.iter().copied().chain([report.batch]).collect(),
            Self::Undo { batch, .. }
            | Self::TakeOut { batch, .. }
            | Self::Scrap(Scrap { batch, .. })
            | Self::Abort { batch, .. }
            | Self::InterruptAging { batch, .. }
            | Self::UndoMove(batch)
            | Self::AddRack { after: batch, .. }
            | Self::Pin { batch, .. } => vec![*batch],
            Self::ReportAt(report) => report.went.clone(),
            Self::AsShown { command, .. } | Self::Once { report: command, .. } => command.batch_ids(),
            Self::Move(wanted) => wanted.before.into_iter().chain([wanted.batch]).collect(),
            Self::Together(commands) => commands.iter().flat_map(Self::batch_ids).collect(),
            _ => Vec::new(),
        }
    }
}
