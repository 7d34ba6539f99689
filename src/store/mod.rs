//! The SQLite file: one connection that writes, and pools that only read.
//!
//! Rows go in as JSON arrays, so that even a large commit takes few statements.

mod backup;
mod batches;
mod blocks;
mod dies;
mod earlier_plans;
mod error;
mod events;
mod file;
mod fingerprint;
mod history;
mod layouts;
mod listing;
mod orders;
mod outages;
mod output;
mod overtime;
mod overwrite;
mod past;
mod place;
mod plan;
mod positions;
mod receipts;
mod requests;
mod restore;
mod retention;
mod risks;
mod row;
mod schema;
mod search;
mod settings;
#[cfg(test)]
mod tests;
mod work;

use std::path::Path;

use sqlx::{Connection, SqliteConnection, SqlitePool};

use crate::live::{Changes, Counters, PlanHeader, Saved};
use crate::model::Moment;

pub use backup::{Contents, back_up};
pub use error::Error;
pub use listing::{OrderFilter, OrderQuery};
pub use past::AgedBatch;
pub use positions::CONFIRMED;
pub use restore::{Restored, restore};
pub use retention::{Retention, Sweep};

use file::DatabaseFile;
use overwrite::LastWrite;
use place::Identity;

/// More would be no quicker, and an array takes several times its size in memory on its way in.
const ROWS_PER_STATEMENT: usize = 1_000;

/// How many reads of each kind run at once.
const LOOK_UPS: u32 = 4;
const SCANS: u32 = 3;

/// Commits a megabyte, which is far more than most commands write, and frees it again.
const PROBE: &str = "
    DROP TABLE IF EXISTS ballast;
    CREATE TABLE ballast AS SELECT zeroblob(1 << 20);
    DROP TABLE ballast";

/// The right to write to a database, which one process holds at a time.
pub struct Store {
    /// Absent after a failed commit, until the next one connects again.
    connection: Option<SqliteConnection>,
    /// Never used. The last connection to close makes a checkpoint, and while this is open no other is the last.
    idle_connection: SqliteConnection,
    reader: Reader,
    /// For what a write must read first, so that it never waits for a client's read.
    own_reader: Reader,
    file: DatabaseFile,
    /// The write-ahead log that the connection has open.
    log: Option<Identity>,
    /// The file as the last checkpoint left it.
    last_write: LastWrite,
    /// How the files were lost, if they were.
    displaced: Option<String>,
}

/// Reads what is committed, and never holds up a write. Cheap to clone.
#[derive(Clone)]
pub struct Reader {
    /// For look-ups by key.
    pool: SqlitePool,
    /// For searches and sums, which may read a whole table.
    scans: SqlitePool,
}

/// What one transaction writes.
#[derive(Clone, Copy)]
pub struct Commit<'a> {
    pub changes: &'a Changes,
    /// Written only if the changes revise the plan.
    pub header: &'a PlanHeader,
    pub counters: Counters,
    pub at: Moment,
}

impl Store {
    /// Locks the file, and creates or migrates it. A file that is damaged, newer or another program's is refused and left as it is.
    pub async fn open(path: &Path) -> Result<Self, Error> {
        let file = DatabaseFile::lock(path)?;
        overwrite::refuse_if_recorded(file.path())?;
        file.prepare(&schema::MIGRATOR).await?;
        let connection = Some(file.connect_writer().await?);
        let idle_connection = file.connect_writer().await?;
        let metadata = file.metadata().map_err(|cause| Error::Unreadable { path: path.into(), cause })?;
        let last_write = LastWrite::of(&metadata);
        let reader = Reader { pool: file.reading_pool(LOOK_UPS), scans: file.reading_pool(SCANS) };
        let own = file.reading_pool(1);
        let own_reader = Reader { pool: own.clone(), scans: own };
        let log = Identity::of_log(file.path());
        Ok(Self { connection, idle_connection, reader, own_reader, file, log, last_write, displaced: None })
    }

    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    pub fn own_reader(&self) -> &Reader {
        &self.own_reader
    }

    /// Writes everything or nothing, and returns once it would survive a power cut.
    pub async fn commit(&mut self, commit: Commit<'_>) -> Result<(), Error> {
        let mut connection = self.connect().await?;
        let outcome = commit.write(&mut connection).await;
        self.release(connection, outcome).await
    }

    /// Finds out whether there is the room and the right to write, and changes no data.
    pub async fn probe(&mut self) -> Result<(), Error> {
        let mut connection = self.connect().await?;
        let outcome = sqlx::raw_sql(PROBE).execute(&mut connection).await;
        self.release(connection, outcome.map(drop).map_err(Error::from)).await
    }

    async fn connect(&mut self) -> Result<SqliteConnection, Error> {
        self.check_place().await?;
        if let Some(connection) = self.connection.take() {
            return Ok(connection);
        }
        let connection = self.file.connect_writer().await?;
        self.log = Identity::of_log(self.file.path());
        Ok(connection)
    }

    /// After an error SQLite may have rolled back behind sqlx's back, so only success keeps the connection.
    async fn release<T>(
        &mut self,
        connection: SqliteConnection,
        outcome: Result<T, Error>,
    ) -> Result<T, Error> {
        match outcome {
            Ok(_) => self.connection = Some(connection),
            Err(_) => close(connection).await,
        }
        // A write that went to a lost file must not be acknowledged.
        self.check_place().await?;
        self.checkpoint_if_due().await;
        self.check_place().await.and(outcome)
    }

    /// Closes the writers last, which folds the write-ahead log into the file.
    pub async fn close(self) {
        for pool in [&self.reader.pool, &self.reader.scans, &self.own_reader.pool] {
            pool.close().await;
        }
        if let Some(connection) = self.connection {
            close(connection).await;
        }
        close(self.idle_connection).await;
    }
}

impl Reader {
    /// All that a live plant resumes from, and the time of the last commit.
    pub async fn load(&self) -> Result<(Saved, Moment), Error> {
        let mut snapshot = self.pool.begin().await?;
        let orders = orders::load_unended(&mut snapshot).await?;
        let batches = batches::load_unretired(&mut snapshot).await?;
        let (profiles, dies) = dies::load(&mut snapshot).await?;
        let header = plan::load_header(&mut snapshot).await?;
        let (counters, written_at) = plan::load_counters(&mut snapshot).await?;
        let outages = outages::load(&mut snapshot).await?;
        let overtime = overtime::load(&mut snapshot).await?;
        let risks = risks::load(&mut snapshot).await?;
        let fingerprint = fingerprint::load(&mut snapshot).await?;
        let settings = settings::load(&mut snapshot).await?;
        let layouts = layouts::load(&mut snapshot).await?;
        let receipts = receipts::load(&mut snapshot).await?;
        let blocks = blocks::load(&mut snapshot).await?;
        let earlier_plans = earlier_plans::load(&mut snapshot).await?;
        snapshot.rollback().await?;
        Ok((
            Saved {
                orders,
                batches,
                profiles,
                dies,
                header,
                counters,
                outages,
                overtime,
                fingerprint,
                risks,
                settings,
                layouts,
                receipts,
                blocks,
                earlier_plans,
            },
            written_at,
        ))
    }
}

impl Commit<'_> {
    async fn write(self, connection: &mut SqliteConnection) -> Result<(), Error> {
        let Self { changes, header, counters, at } = self;
        let mut transaction = connection.begin_with("BEGIN IMMEDIATE").await?;
        batches::save(&mut transaction, &changes.batches).await?;
        orders::save(&mut transaction, &changes.orders).await?;
        dies::save(&mut transaction, &changes.profiles, &changes.dies).await?;
        events::append(&mut transaction, &changes.events).await?;
        history::append(&mut transaction, &changes.history).await?;
        risks::save(&mut transaction, &changes.risks).await?;
        settings::save(&mut transaction, &changes.settings).await?;
        work::save(&mut transaction, &changes.work).await?;
        requests::save(&mut transaction, &changes.requests, at).await?;
        positions::save(&mut transaction, &changes.positions, at).await?;
        if let Some(overtime) = &changes.overtime {
            overtime::save(&mut transaction, overtime).await?;
        }
        if changes.plan_revised {
            plan::save_header(&mut transaction, header).await?;
        }
        if let Some(outages) = &changes.outages {
            outages::save(&mut transaction, outages).await?;
        }
        if let Some(layouts) = &changes.layouts {
            layouts::save(&mut transaction, layouts).await?;
        }
        if let Some(receipts) = &changes.receipts {
            receipts::save(&mut transaction, receipts).await?;
        }
        if let Some(blocks) = &changes.blocks {
            blocks::save(&mut transaction, blocks).await?;
        }
        if let Some(plans) = &changes.earlier_plans {
            earlier_plans::save(&mut transaction, plans).await?;
        }
        if let Some(fingerprint) = &changes.fingerprint {
            fingerprint::save(&mut transaction, fingerprint).await?;
        }
        plan::save_counters(&mut transaction, counters, at).await?;
        Ok(transaction.commit().await?)
    }
}

async fn close(connection: SqliteConnection) {
    if let Err(error) = connection.close().await {
        tracing::warn!(%error, "could not close the database cleanly");
    }
}

/// SQLite's integers are signed. A number too large for them becomes the largest, which no row has.
fn integer(number: impl TryInto<i64>) -> i64 {
    number.try_into().unwrap_or(i64::MAX)
}

fn json_array(items: impl IntoIterator<Item = impl serde::Serialize>) -> Result<String, Error> {
    Ok(serde_json::to_string(&Vec::from_iter(items))?)
}

fn ids_in<Id: From<String>>(array: &str) -> Result<Vec<Id>, Error> {
    Ok(serde_json::from_str::<Vec<String>>(array)?.into_iter().map(Id::from).collect())
}
