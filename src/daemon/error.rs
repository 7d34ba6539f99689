//! Why the daemon did not start, or did not do as asked.

use std::path::PathBuf;
use std::sync::Arc;

use crate::live::Refusal;
use crate::model::Violations;
use crate::store;

/// Why a call failed. It changed nothing.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The request cannot be met as it stands. Reads of unknown orders and batches end here too.
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("{0}\nThe old config stays in force.")]
    Config(String),
    /// A station has tried to act for another.
    #[error("{0}")]
    NotPermitted(String),
    #[error(
        "the log cannot resume after revision {after}, only after {earliest} to {latest}; \
         list the orders again and watch from {latest}"
    )]
    OutOfRange { after: u64, earliest: u64, latest: u64 },
    #[error("revision {revision} of the plan is not kept; ask for a recent one, up to {latest}")]
    UnknownRevision { revision: u64, latest: u64 },
    /// Worth a retry: the disk may be full or the file locked.
    #[error("{0}; nothing was changed{retry}", retry = if .0.is_lasting() { "" } else { ", so try again" })]
    Store(Arc<store::Error>),
    #[error("the daemon is shutting down; try again when it is back")]
    ShuttingDown,
    /// A fault in batchline: a panic, or a plan that the validator refused.
    #[error("{0}; the last good plan stays in force, and this is a bug worth reporting")]
    Internal(String),
}

/// Why the daemon did not start.
#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("cannot use the database {}: {cause}", path.display())]
    Store { path: PathBuf, cause: store::Error },
    #[error(
        "the plant does not fit the work in {}; restore its config, or use another database:\n{violations}",
        path.display()
    )]
    PlantChanged { path: PathBuf, violations: Violations },
    #[error("cannot resume from the database {}: {cause}", path.display())]
    Resume { path: PathBuf, cause: Error },
}

impl From<store::Error> for Error {
    fn from(error: store::Error) -> Self {
        Self::Store(Arc::new(error))
    }
}

impl From<tokio::task::JoinError> for Error {
    fn from(error: tokio::task::JoinError) -> Self {
        if error.is_cancelled() { Self::ShuttingDown } else { Self::Internal(error.to_string()) }
    }
}
