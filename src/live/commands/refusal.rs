//! Why the live plant may refuse a command.

use crate::live::{Missing, OrderState, Policy};
use crate::model::{BatchId, DieId, OrderId, StationId, Step, Violations};

/// Why a command changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Refusal {
    #[error("{0}")]
    Invalid(#[from] Violations),
    #[error("order {0:?} is not known; check the id, or submit the order first")]
    UnknownOrder(OrderId),
    #[error("batch {0} is not known; take the id from the current dispatch list")]
    UnknownBatch(BatchId),
    #[error("die {0:?} is not known; check the id, or import the die list first")]
    UnknownDie(DieId),
    #[error("station {id:?} is not part of this plant; use one of {known}")]
    UnknownStation { id: StationId, known: String },
    #[error("there is no layout {name:?}; save it first{}", if known.is_empty() { String::new() } else { format!(", or use one of {known}") })]
    UnknownLayout { name: String, known: String },
    #[error("{0}")]
    OrdersDiffer(Violations),
    #[error(
        "{new} more on top of {open} would pass the limit of {most} open orders; \
         finish or cancel some, or raise limits.open_orders"
    )]
    TooManyOrders { new: usize, open: usize, most: usize },
    #[error(
        "{new} more parts on top of {open} would pass the limit of {} in a running plant; \
         raise the orders' part_size, or finish or cancel some",
        Policy::MOST_PARTS
    )]
    TooManyParts { new: usize, open: usize },
    #[error("order {id:?} is {state}; {remedy}")]
    OrderClosed { id: OrderId, state: OrderState, remedy: &'static str },
    #[error(
        "order {0:?} is completed, and only a cancelled or closed order can be reopened; to make it again, scrap its batch"
    )]
    CannotReopen(OrderId),
    #[error("order {id:?} has changed: its etag is now {current}; read it again and retry")]
    StaleVersion { id: OrderId, current: u64 },
    #[error("batch {id} was replaced, and {why}; take the next batch from the current dispatch list")]
    BatchReplaced { id: BatchId, why: String },
    #[error(
        "batch {0} was aborted, and its orders are planned again; take the next batch from the dispatch list"
    )]
    BatchAborted(BatchId),
    #[error("batch {id} is not under way: {why}")]
    BatchNotUnderWay { id: BatchId, why: &'static str },
    #[error("{station} has no work that could take the step {step}: {why}")]
    NoWork { station: StationId, step: Step, why: String },
    #[error("{step} of batch {id} cannot be undone: {why}")]
    CannotUndo { id: BatchId, step: Step, why: String },
    #[error("the new plant would strand running work, so the old one stays in force:\n{0}")]
    Stranded(Violations),
    #[error("order {id:?} cannot be expedited: {why}")]
    CannotExpedite { id: OrderId, why: String },
    #[error("batch {id} cannot be moved: {why}")]
    CannotMove { id: BatchId, why: String },
    #[error("load {0} is not known; take its id from the plan, or from an order's history")]
    UnknownLoad(String),
    #[error("the plant has changed too much since that answer was given, so nothing was done; ask again")]
    PreviewOutdated,
    #[error(
        "the file lacks {count} of the {open} orders that have something left to start, and would {missing} them; \
         check that it is the whole export"
    )]
    ManyMissing { count: usize, open: usize, missing: Missing },
}
