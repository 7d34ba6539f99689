//! How the daemon has fared since it started, for health checks and metrics.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tokio::sync::watch;

use crate::model::Moment;
use crate::store;

use super::links::LinkHealth;
use super::pace::Pace;

/// Shown in the log and matched by `BATCHLINE_LOG`, so it does not follow the module's path.
const LOG_TARGET: &str = "batchline::daemon::vitals";

/// Why the database cannot be written, or nothing while it can.
pub type StoreFault = Option<Arc<store::Error>>;

/// The daemon's health, and counts of its faults.
#[derive(Debug, Default)]
pub struct Health {
    pub(super) store_fault: watch::Sender<StoreFault>,
    /// Writes that the database refused.
    pub failed_writes: Count,
    /// Re-plans that panicked, or whose plan the validator refused.
    pub planner_faults: Count,
    /// Times that plant time was set back to follow the system's clock.
    pub clock_setbacks: Count,
    pub pace: Pace,
    pub links: LinkHealth,
    /// The files of the watched folder that were imported, and those that were refused.
    pub imported_files: Count,
    pub refused_files: Count,
    last_files: watch::Sender<Vec<DroppedFile>>,
    folder_fault: watch::Sender<Option<String>>,
}

/// What became of a file in the watched folder.
#[derive(Clone, Debug)]
pub struct DroppedFile {
    pub name: String,
    pub at: Moment,
    /// What it changed, or why it was refused.
    pub outcome: Result<String, String>,
}

/// A number that only the daemon raises.
#[derive(Debug, Default)]
pub struct Count(AtomicU64);

impl Health {
    /// Whether the database takes writes, as far as the daemon knows.
    pub fn is_healthy(&self) -> bool {
        self.store_fault.borrow().is_none()
    }

    /// What ails the database, and word of each change.
    pub fn watch_store(&self) -> watch::Receiver<StoreFault> {
        self.store_fault.subscribe()
    }

    /// The watched folder's latest order file and its latest die list, but for one that was refused and has been taken away.
    pub fn last_files(&self) -> Vec<DroppedFile> {
        self.last_files.borrow().clone()
    }

    pub fn set_last_files(&self, files: Vec<DroppedFile>) {
        self.last_files.send_replace(files);
    }

    /// Why the watched folder cannot be read, for people.
    pub fn folder_fault(&self) -> Option<String> {
        self.folder_fault.borrow().clone()
    }

    /// Returns the fault before.
    pub fn replace_folder_fault(&self, fault: Option<String>) -> Option<String> {
        self.folder_fault.send_replace(fault)
    }

    pub fn count_file(&self, file: &DroppedFile) {
        if file.outcome.is_ok() { &self.imported_files } else { &self.refused_files }.raise();
    }

    pub(super) fn is_lasting(&self) -> bool {
        self.store_fault.borrow().as_deref().is_some_and(store::Error::is_lasting)
    }

    /// Unhealthy from now until [`Self::store_recovered`].
    pub(super) fn store_failed(&self, error: store::Error) -> Arc<store::Error> {
        let error = Arc::new(error);
        self.failed_writes.raise();
        if self.store_fault.send_replace(Some(Arc::clone(&error))).is_none() {
            tracing::error!(target: LOG_TARGET, %error, "the database takes no writes; not serving until it does");
        }
        error
    }

    pub(super) fn store_recovered(&self) {
        self.store_fault.send_replace(None);
        tracing::info!(target: LOG_TARGET, failed_writes = self.failed_writes.get(), "the database takes writes again");
    }
}

impl Count {
    pub fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    pub(super) fn raise(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}
