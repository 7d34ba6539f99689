//! Locking and preparing the file, and connecting to it.

use std::fs::{self, File, Metadata, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use sqlx::migrate::Migrator;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, SqliteConnection, SqlitePool};

use super::Error;
use super::backup::Draft;
use super::schema::{self, Check};

/// The size to which the write-ahead log shrinks after a large commit.
const LOG_BYTES: u32 = 16 << 20;

/// A database file that no other daemon uses for as long as this value lives.
pub struct DatabaseFile {
    options: SqliteConnectOptions,
    /// Closing it would drop SQLite's locks too, so it must outlive every connection.
    held: File,
    _lock: File,
}

impl DatabaseFile {
    /// One lock is on a file beside the database, and guards its name. The other guards its data, under any name.
    /// The system drops both when the process ends, however it ends.
    pub fn lock(path: &Path) -> Result<Self, Error> {
        let path = create(path).map_err(Error::writing(path))?;
        let lock_path = path.with_added_extension("lock");
        let lock = open_or_create(&lock_path).map_err(Error::writing(&lock_path))?;
        take_lock(&lock, &lock_path)?;
        let held = File::open(&path).map_err(|cause| Error::Unreadable { path: path.clone(), cause })?;
        // Only Linux keeps this kind of lock apart from the kind that SQLite takes.
        if cfg!(target_os = "linux") {
            take_lock(&held, &path)?;
        }
        Ok(Self { options: schema::options(&path), held, _lock: lock })
    }

    /// Of the file that was locked, wherever that now is.
    pub fn metadata(&self) -> io::Result<Metadata> {
        self.held.metadata()
    }

    pub fn path(&self) -> &Path {
        self.options.get_filename()
    }

    /// Checks the file, and brings its schema up to date once there is a backup of the old one.
    pub async fn prepare(&self, migrator: &Migrator) -> Result<(), Error> {
        let version = schema::inspect(self.path(), migrator, Check::Pages).await?;
        if version == schema::latest(migrator) {
            return Ok(());
        }
        if let Some(version) = version {
            // One name for each schema, so that a migration which fails at every start cannot fill the disk.
            let backup = self.path().with_added_extension(format!("schema-{version}.backup"));
            Draft::of(self.path(), &backup, migrator).await?.place(&backup)?;
            tracing::info!(backup = %backup.display(), "backed up the database before migrating it");
        }
        schema::migrate(self.path(), migrator).await
    }

    /// With a write-ahead log, only `FULL` keeps the last commits through a power cut.
    pub async fn connect_writer(&self) -> Result<SqliteConnection, Error> {
        let options = self.options.clone().journal_mode(SqliteJournalMode::Wal);
        let options = options.synchronous(SqliteSynchronous::Full).pragma("fullfsync", "ON");
        // The store makes the checkpoints, so that it can tell its own writes to the file from another program's.
        let options = options.pragma("wal_autocheckpoint", "0");
        let mut connection = options.pragma("journal_size_limit", LOG_BYTES.to_string()).connect().await?;
        // The first read opens the log.
        sqlx::raw_sql("PRAGMA schema_version").execute(&mut connection).await?;
        Ok(connection)
    }

    pub fn reading_pool(&self, connections: u32) -> SqlitePool {
        let pool = SqlitePoolOptions::new().max_connections(connections).test_before_acquire(false);
        pool.connect_lazy_with(self.options.clone().read_only(true))
    }
}

fn take_lock(file: &File, path: &Path) -> Result<(), Error> {
    file.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => Error::InUse,
        TryLockError::Error(cause) => Error::writing(path)(cause),
    })
}

/// The first name of the form `plant.db.KIND-1` that is free.
pub fn unused_name(database: &Path, kind: &str) -> io::Result<PathBuf> {
    let mut names = (1..u32::MAX).map(|number| database.with_added_extension(format!("{kind}-{number}")));
    Ok(names.find(|name| !name.exists()).ok_or(io::ErrorKind::AlreadyExists)?)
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
