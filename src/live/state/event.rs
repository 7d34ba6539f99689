//! The log of what happened, and the writes that go with it.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::model::{BatchId, DieId, Moment, OrderId, Profile, ProfileId, StationId, Step, named_enum};
use crate::planner::BrokenPlan;

use crate::live::{
    BatchRecord, Block, ConfigFingerprint, DieRecord, EarlierPlan, Layouts, OrderRecord, OrderState, Outage,
    Output, PlanChange, Receipt, RequestId, Risk, StationOvertime, StationSetting, WorkDone,
};

named_enum! {
    /// What an event tells of.
    pub enum EventKind {
        /// An order was accepted.
        OrderAccepted = "order-accepted",
        /// An order's fields changed.
        OrderUpdated = "order-updated",
        /// An order was put on hold.
        OrderHeld = "order-held",
        /// An order's hold ended.
        OrderReleased = "order-released",
        /// An order was withdrawn.
        OrderCancelled = "order-cancelled",
        /// An order's first part started.
        OrderStarted = "order-started",
        /// A further part of an order started, or one was extruded, aged or taken back.
        OrderProgressed = "order-progressed",
        /// An order's last part was aged.
        OrderCompleted = "order-completed",
        /// A batch took a step.
        StepTaken = "step-taken",
        /// A batch was pinned.
        BatchPinned = "batch-pinned",
        /// A batch's pin ended.
        BatchUnpinned = "batch-unpinned",
        /// An order was expedited.
        OrderExpedited = "order-expedited",
        /// The plan no longer completes an order by its due time.
        OrderAtRisk = "order-at-risk",
        /// The plan meets an order's due time again.
        OrderOnTime = "order-on-time",
        /// A started batch is expected to wait longer for its aging than its recipe allows.
        LoadAtRisk = "load-at-risk",
        /// It is expected to be aged in time again.
        LoadInTime = "load-in-time",
        /// A stop of a station was entered or changed.
        StationDown = "station-down",
        /// A station was brought back.
        StationBack = "station-back",
        /// An entered stop was withdrawn.
        DowntimeWithdrawn = "downtime-withdrawn",
        /// A step was taken back.
        StepUndone = "step-undone",
        /// An order went back to an earlier state: by an undo, out of its batch, or after it was cancelled.
        OrderReopened = "order-reopened",
        /// A batch came out short, or was scrapped.
        BatchScrapped = "batch-scrapped",
        /// A batch was given up.
        BatchAborted = "batch-aborted",
        /// Another plant or policy came into force.
        ConfigChanged = "config-changed",
        /// The clock was set back, and with it the facts that then lay in the future.
        ClockSetBack = "clock-set-back",
        /// A layout was saved.
        LayoutSaved = "layout-saved",
        /// A layout was deleted.
        LayoutDeleted = "layout-deleted",
        /// A planner moved a batch.
        BatchMoved = "batch-moved",
        /// A move was taken back.
        MoveUndone = "move-undone",
        /// Overtime was entered or changed.
        OvertimeAdded = "overtime-added",
        /// Entered overtime was withdrawn.
        OvertimeWithdrawn = "overtime-withdrawn",
        /// Nothing more of an order is to be extruded.
        OrderClosed = "order-closed",
        /// Some of an order was given to a new one.
        OrderSplit = "order-split",
        /// The orders with a label were blocked, or the block was changed.
        LabelBlocked = "label-blocked",
        /// A block was lifted.
        LabelUnblocked = "label-unblocked",
        /// A batch's aging was started again, or it was taken out to be aged again.
        AgingInterrupted = "aging-interrupted",
        /// A step that had been inferred was reported, with no time.
        StepConfirmed = "step-confirmed",
        /// A die list added or changed something.
        DiesImported = "dies-imported",
        /// A planner added or changed a die, or it took over the rate of its runs.
        DieChanged = "die-changed",
        /// A die was taken down, or its end or reason was changed.
        DieDown = "die-down",
        /// A die was reported back.
        DieBack = "die-back",
        /// A die was reported to be in the die oven.
        DieHeating = "die-heating",
        /// A press added a rack to an order.
        RackAdded = "rack-added",
    }
}

/// One entry in the log.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    /// Counts events from 1, without gaps.
    pub revision: u64,
    /// When the daemon recorded it.
    pub at: Moment,
    /// Who caused it.
    pub actor: Arc<str>,
    /// What happened.
    pub kind: EventKind,
    /// What it happened to.
    pub subject: Subject,
}

/// The things that an event is about.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Subject {
    /// An order, and its state after the event.
    pub order: Option<(OrderId, OrderState)>,
    /// That order's quantities after the event, if it is made in parts.
    pub output: Option<Output>,
    /// A batch.
    pub batch: Option<BatchId>,
    /// A station.
    pub station: Option<StationId>,
    /// A step.
    pub step: Option<Step>,
    /// When it happened on the floor, where a station said so or it was inferred.
    pub happened_at: Option<Moment>,
    /// Anything more, for people.
    pub detail: String,
}

/// How far links have come, by name. The live plant never reads them. Without a value, a position is forgotten.
pub type Positions = BTreeMap<String, Option<String>>;

/// Everything to commit together, besides the counters.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// Orders that are new or changed.
    pub orders: BTreeMap<OrderId, Arc<OrderRecord>>,
    /// Batches that are new, changed or retired.
    pub batches: BTreeMap<BatchId, Arc<BatchRecord>>,
    /// Profiles that are new or changed.
    pub profiles: BTreeMap<ProfileId, Profile>,
    /// Dies that are new or changed.
    pub dies: BTreeMap<DieId, Arc<DieRecord>>,
    /// New events, in order.
    pub events: Vec<Event>,
    /// Whether the plan has a new revision, and so a new header.
    pub plan_revised: bool,
    /// What each new revision changed, in order.
    pub history: Vec<PlanChange>,
    /// Risks that have arisen (true) or passed (false).
    pub risks: BTreeMap<Risk, bool>,
    /// All the entered downtime, if any of it changed.
    pub outages: Option<Arc<[Outage]>>,
    /// All the entered overtime, if any of it changed.
    pub overtime: Option<Arc<[StationOvertime]>>,
    /// All the blocks, if any of them changed.
    pub blocks: Option<Arc<[Block]>>,
    /// All the earlier plans that are stored, if one has come or gone.
    pub earlier_plans: Option<Vec<Arc<EarlierPlan>>>,
    pub work: WorkDone,
    /// The settings of each station whose settings changed.
    pub settings: BTreeMap<StationId, Arc<[StationSetting]>>,
    /// All the layouts, if any of them changed.
    pub layouts: Option<Arc<Layouts>>,
    /// All the receipts, if a file of the watched folder was imported.
    pub receipts: Option<Arc<[Receipt]>>,
    /// The new request ids, each with the batch that its report was for.
    pub requests: BTreeMap<RequestId, BatchId>,
    /// The positions that came with the commands.
    pub positions: Positions,
    /// What the validator found wrong with a plan, which was then made afresh from the facts. It is not stored.
    pub faults: Vec<BrokenPlan>,
    /// The plant and the policy, if they changed.
    pub fingerprint: Option<Arc<ConfigFingerprint>>,
}

impl Changes {
    /// Whether there is nothing to store.
    pub fn is_empty(&self) -> bool {
        let Self {
            orders,
            batches,
            profiles,
            dies,
            events,
            plan_revised,
            history: _,
            risks,
            outages,
            overtime,
            blocks,
            earlier_plans,
            work,
            settings,
            faults: _,
            layouts,
            receipts,
            requests,
            positions,
            fingerprint,
        } = self;
        orders.is_empty()
            && batches.is_empty()
            && profiles.is_empty()
            && dies.is_empty()
            && events.is_empty()
            && !plan_revised
            && risks.is_empty()
            && outages.is_none()
            && overtime.is_none()
            && blocks.is_none()
            && earlier_plans.is_none()
            && *work == WorkDone::default()
            && settings.is_empty()
            && layouts.is_none()
            && receipts.is_none()
            && requests.is_empty()
            && positions.is_empty()
            && fingerprint.is_none()
    }
}

/// Ended orders and retired batches that a command may need. The state itself forgets them.
#[derive(Clone, Debug, Default)]
pub struct Archive {
    /// Ended orders.
    pub orders: BTreeMap<OrderId, Arc<OrderRecord>>,
    /// Retired batches.
    pub batches: BTreeMap<BatchId, Arc<BatchRecord>>,
    /// Stops that are over.
    pub stops: Vec<Outage>,
    /// Request ids that have come before.
    pub requests: BTreeMap<RequestId, BatchId>,
}
