//! Noticing that another program has written over the database, as `cp` does.
//!
//! Commits go to the write-ahead log, and only a checkpoint changes the file itself. The store makes every checkpoint,
//! so any other change to the file is another program's. The log no longer fits the file then.

use std::fs::{self, Metadata};
use std::path::Path;
use std::time::SystemTime;

use sqlx::SqliteConnection;

use super::schema::sibling;
use super::{Error, Store};

/// Ends the name of the note that keeps a daemon from starting on a file that was overwritten.
pub(super) const NOTE_SUFFIX: &str = "-overwritten";
/// The length of the log at which SQLite would make a checkpoint by itself.
const CHECKPOINT_PAGES: i64 = 1_000;

/// Differs once a file has been written to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct LastWrite {
    at: Option<SystemTime>,
    length: u64,
}

impl LastWrite {
    pub fn of(file: &Metadata) -> Self {
        Self { at: file.modified().ok(), length: file.len() }
    }
}

impl Store {
    /// A checkpoint that fails loses nothing, and the next commit tries it again.
    pub(super) async fn checkpoint_if_due(&mut self) {
        let Some(connection) = &mut self.connection else { return };
        if !is_checkpoint_due(connection).await {
            return;
        }
        let full_length = checkpoint(connection).await.unwrap_or_else(|error| {
            tracing::debug!(%error, "could not fold the write-ahead log into the database");
            None
        });
        if let Ok(file) = self.file.metadata() {
            // The length that is expected shows up a copy that was made during the checkpoint.
            self.last_write = LastWrite { length: full_length.unwrap_or(file.len()), ..LastWrite::of(&file) };
        }
    }
}

/// Leaves a note beside the database for the next start, and says what has happened and what to do.
pub(super) fn record(database: &Path) -> String {
    let story = format!(
        "another program wrote over {} while the daemon ran, so acknowledged changes may be lost",
        database.display()
    );
    if let Err(error) = fs::write(sibling(database, NOTE_SUFFIX), format!("{story}\n")) {
        tracing::error!(%error, "could not leave a note that the database was overwritten");
    }
    format!(
        "{story}; export the unfinished orders from the board, stop the daemon, \
         and run `batchline restore` with a backup, unless you know that the data was not changed"
    )
}

/// Such a file may well pass every check, and yet lack what was acknowledged.
pub(super) fn refuse_if_recorded(database: &Path) -> Result<(), Error> {
    let note = sibling(database, NOTE_SUFFIX);
    if note.exists() { Err(Error::Overwritten { note }) } else { Ok(()) }
}

async fn is_checkpoint_due(connection: &mut SqliteConnection) -> bool {
    let counts =
        sqlx::query_as::<_, (bool, i64, i64)>("PRAGMA wal_checkpoint(NOOP)").fetch_one(connection).await;
    counts.is_ok_and(|(_, logged, _)| logged >= CHECKPOINT_PAGES)
}

/// Gives the length that the file now has, unless a reader has kept part of the log out of it.
async fn checkpoint(connection: &mut SqliteConnection) -> Result<Option<u64>, Error> {
    let length = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
    let length: u64 = sqlx::query_scalar(length).fetch_one(&mut *connection).await?;
    let (is_blocked, logged, folded): (bool, i64, i64) =
        sqlx::query_as("PRAGMA wal_checkpoint(PASSIVE)").fetch_one(connection).await?;
    Ok((!is_blocked && folded == logged).then_some(length))
}
