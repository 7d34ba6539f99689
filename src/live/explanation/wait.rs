//! A time in which no work is done on an order, and its cause.

use crate::model::{BatchId, DieId, LoadId, Moment, OrderId, StationId, named_enum};

named_enum! {
    /// What an order waits for.
    pub enum WaitCause {
        /// The end of its hold.
        Hold = "hold",
        /// A plan that has it.
        Plan = "plan",
        /// The end of a block on one of its labels.
        Block = "block",
        /// Its release time.
        Release = "release",
        /// A die that is away, in use elsewhere or not hot yet.
        Die = "die",
        /// The release of another order of its batch.
        Batch = "batch",
        /// Its line, which has other batches first.
        Line = "line",
        /// Its truck, which has other batches first.
        Truck = "truck",
        /// Its oven, which has other batches first.
        Oven = "oven",
        /// The other batches of its load.
        Load = "load",
        /// The end of its recipe's `min_wait`.
        MinWait = "min-wait",
        /// The end of a station's downtime.
        Downtime = "downtime",
        /// A station's next shift that is long enough.
        Shift = "shift",
        /// A late start, since an earlier one would only mean waiting for a later station.
        JustInTime = "just-in-time",
    }
}

/// A time in which no work is done on an order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wait {
    /// What it waits for.
    pub cause: WaitCause,
    /// The station that is busy or stopped.
    pub station: Option<StationId>,
    /// What is in its way.
    pub behind: Obstacle,
    /// When the wait begins, or when the plan was made if it had begun by then.
    pub start: Moment,
    /// When it ends, if that is known.
    pub end: Option<Moment>,
}

/// What is in an order's way, as far as that has a name. It is never the order itself, nor one of its batches.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Obstacle {
    /// The last batch ahead of it on a station or on its die, or the last to arrive for its load.
    pub batch: Option<BatchId>,
    /// That batch's order, if it has only one.
    pub order: Option<OrderId>,
    /// The die that is ahead of it on its line, or its own die if it waits for that.
    pub die: Option<DieId>,
    /// The load that is ahead of it in a shared oven, or its own load if it waits for the rest of that.
    pub load: Option<LoadId>,
}
