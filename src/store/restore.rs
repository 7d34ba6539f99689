//! Putting a backup in the place of a database.
//!
//! Clients may still hold revisions, batch ids and etags from the future that this loses. So every such number
//! leaps past any that can have been given out, and the log begins anew there.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use sqlx::{ConnectOptions, Connection};

use crate::model::{Moment, Span};

use super::backup::{Contents, Draft};
use super::file::{DatabaseFile, unused_name};
use super::schema::{self, Check, MIGRATOR, sibling};
use super::{Error, close, overwrite};

// The lost database may be beyond reading, so the leap allows for these rates, which no daemon keeps up.
const EVENTS_PER_SECOND: i64 = 100_000;
const BATCHES_PER_SECOND: i64 = 100;
const PLANS_PER_SECOND: i64 = 1_000;
/// Added to the backup's age, for bursts and for clocks that differ.
const MARGIN: Span = Span::from_hours(1);

const SELECT_NUMBERS: &str = "SELECT events, batches, revision FROM counters, plan";
/// Each takes [`Numbers`], in the order of its fields.
const LEAP: [&str; 6] = [
    "DELETE FROM events",
    // An order has no more versions than the log has events.
    "UPDATE orders SET version = ?1",
    "UPDATE counters SET events = ?1, batches = ?2",
    "DELETE FROM plan_changes WHERE revision < (SELECT revision FROM plan)",
    "UPDATE plan_changes SET last_event = ?1, revision = ?3",
    "UPDATE plan SET revision = ?3",
];

/// What a restore did.
#[derive(Clone, Debug)]
pub struct Restored {
    /// What the backup held.
    pub contents: Contents,
    /// The revision after which the log begins.
    pub revision: u64,
    /// Where the database that was replaced now is, if there was one.
    pub replaced: Option<PathBuf>,
}

#[derive(Clone, Copy, Default)]
struct Numbers {
    events: i64,
    batches: i64,
    revision: i64,
}

/// Replaces a database that no daemon is using with a copy of a sound backup. It deletes nothing.
pub async fn restore(backup: &Path, database: &Path, now: Moment) -> Result<Restored, Error> {
    let source = backup.canonicalize().map_err(|cause| Error::Unreadable { path: backup.into(), cause })?;
    schema::inspect(&source, &MIGRATOR, Check::Indexes).await?.ok_or(Error::Foreign)?;
    let file = DatabaseFile::lock(database)?;
    let draft = Draft::of(&source, file.path(), &MIGRATOR).await?;
    schema::migrate(draft.path(), &MIGRATOR).await?;
    let contents = draft.contents().await?;

    let lost = Numbers::of(file.path()).await.unwrap_or_default();
    let numbers = Numbers::of(draft.path()).await?.leap(now - contents.written_at, lost);
    numbers.write(draft.path()).await?;

    let permissions = fs::metadata(file.path()).map(|old| old.permissions());
    permissions
        .and_then(|old| fs::set_permissions(draft.path(), old))
        .map_err(Error::writing(file.path()))?;
    let replaced = set_aside(file.path()).map_err(Error::writing(file.path()))?;
    draft.place(file.path())?;
    Ok(Restored { contents, revision: numbers.events.unsigned_abs(), replaced })
}

impl Numbers {
    async fn of(path: &Path) -> Result<Self, Error> {
        let query = sqlx::query_as(SELECT_NUMBERS);
        let (events, batches, revision) =
            schema::reading(path, async |connection| Ok(query.fetch_one(connection).await?)).await?;
        Ok(Self { events, batches, revision })
    }

    /// It grows with the backup's age, so a second restore of one backup also clears what followed the first.
    fn leap(self, age: Span, lost: Self) -> Self {
        let millis = (age.max(Span::ZERO) + MARGIN).as_millis();
        let past = |kept: i64, lost: i64, rate: i64| {
            kept.saturating_add(millis.saturating_mul(rate) / 1000).max(lost.saturating_add(1))
        };
        Self {
            events: past(self.events, lost.events, EVENTS_PER_SECOND),
            batches: past(self.batches, lost.batches, BATCHES_PER_SECOND),
            revision: past(self.revision, lost.revision, PLANS_PER_SECOND),
        }
    }

    async fn write(self, path: &Path) -> Result<(), Error> {
        let mut connection = schema::options(path).connect().await?;
        let mut transaction = connection.begin().await?;
        for statement in LEAP {
            let query = sqlx::query(statement).bind(self.events).bind(self.batches).bind(self.revision);
            query.execute(&mut *transaction).await?;
        }
        transaction.commit().await?;
        close(connection).await;
        Ok(())
    }
}

/// Its write-ahead log goes with it, or SQLite would apply that to the restored file.
fn set_aside(database: &Path) -> io::Result<Option<PathBuf>> {
    let aside = unused_name(database, "replaced")?;
    let mut has_data = false;
    for suffix in ["", "-wal", "-journal", "-shm", overwrite::NOTE_SUFFIX] {
        let part = sibling(database, suffix);
        if part.metadata().is_ok_and(|part| part.len() > 0) {
            fs::rename(part, sibling(&aside, suffix))?;
            has_data |= suffix.is_empty();
        }
    }
    Ok(has_data.then_some(aside))
}
