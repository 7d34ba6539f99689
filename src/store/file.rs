//! Locking, recognising and migrating the file, and connecting to it.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use sqlx::migrate::Migrator;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{AssertSqlSafe, ConnectOptions, SqliteConnection, SqlitePool};

use super::Error;

static MIGRATOR: Migrator = sqlx::migrate!();

/// Marks a SQLite file as batchline's.
const APPLICATION_ID: i32 = i32::from_be_bytes(*b"BtLn");
/// How long to wait for another program's lock. A shutdown may wait this long too.
const BUSY_TIMEOUT: Duration = Duration::from_secs(2);
const READERS: u32 = 4;
/// The size to which the write-ahead log shrinks after a large commit.
const LOG_BYTES: u32 = 16 << 20;

/// A database file that no other daemon uses for as long as this value lives.
pub struct DatabaseFile {
    options: SqliteConnectOptions,
    _lock: File,
}

impl DatabaseFile {
    /// The lock is on a file beside the database, where it cannot disturb SQLite's own locks.
    /// The system drops it when the process ends, however it ends.
    pub fn lock(path: &Path) -> Result<Self, Error> {
        let path = create(path).map_err(|cause| Error::File { path: path.into(), cause })?;
        let lock_path = path.with_added_extension("lock");
        let unwritable = |cause| Error::File { path: lock_path.clone(), cause };
        let lock = open_or_create(&lock_path).map_err(unwritable)?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::InUse,
            TryLockError::Error(cause) => unwritable(cause),
        })?;
        let options = SqliteConnectOptions::new().filename(path).busy_timeout(BUSY_TIMEOUT);
        Ok(Self { options: options.disable_statement_logging(), _lock: lock })
    }

    /// Brings the schema up to date.
    pub async fn prepare(&self) -> Result<(), Error> {
        // With foreign keys on, a migration that rebuilds a table would cascade deletes.
        let options = self.options.clone().foreign_keys(false);
        let pool = SqlitePoolOptions::new().max_connections(1).connect_lazy_with(options);
        let outcome = claim_and_migrate(&pool).await;
        pool.close().await;
        outcome
    }

    /// With a write-ahead log, only `FULL` keeps the last commits through a power cut.
    pub async fn connect_writer(&self) -> Result<SqliteConnection, Error> {
        let options = self.options.clone().journal_mode(SqliteJournalMode::Wal);
        let options = options.synchronous(SqliteSynchronous::Full).pragma("fullfsync", "ON");
        Ok(options.pragma("journal_size_limit", LOG_BYTES.to_string()).connect().await?)
    }

    pub fn reading_pool(&self) -> SqlitePool {
        let pool = SqlitePoolOptions::new().max_connections(READERS).test_before_acquire(false);
        pool.connect_lazy_with(self.options.clone().read_only(true))
    }
}

/// Makes sure that the file exists, and gives the one path that all links to it share.
fn create(path: &Path) -> io::Result<PathBuf> {
    if !path.is_file() {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        open_or_create(path)?;
    }
    path.canonicalize()
}

fn open_or_create(path: &Path) -> io::Result<File> {
    File::options().write(true).create(true).truncate(false).open(path)
}

async fn claim_and_migrate(pool: &SqlitePool) -> Result<(), Error> {
    let identity = "SELECT application_id, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id";
    match sqlx::query_as::<_, (i32, u32)>(identity).fetch_one(pool).await? {
        (APPLICATION_ID, _) => {}
        (0, 0) => {
            let claim = format!("PRAGMA application_id = {APPLICATION_ID}");
            sqlx::query(AssertSqlSafe(claim)).execute(pool).await?;
        }
        _ => return Err(Error::Foreign),
    }
    let before = schema_version(pool).await?;
    MIGRATOR.run(pool).await?;
    if schema_version(pool).await? == before {
        // The check below reads every row, which a restart should not wait for.
        return Ok(());
    }
    let orphan = sqlx::query_scalar::<_, String>("PRAGMA foreign_key_check").fetch_optional(pool).await?;
    orphan.map_or(Ok(()), |table| Err(Error::Damaged(format!("a row of {table} refers to a missing row"))))
}

async fn schema_version(pool: &SqlitePool) -> Result<i64, Error> {
    Ok(sqlx::query_scalar("PRAGMA schema_version").fetch_one(pool).await?)
}
