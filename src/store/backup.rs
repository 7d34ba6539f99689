//! Copying a database, which a daemon may be writing meanwhile.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use sqlx::SqliteConnection;
use sqlx::migrate::Migrator;
use tempfile::TempPath;

use crate::model::Moment;

use super::Error;
use super::schema::{self, Check, MIGRATOR};

/// What a backup holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Contents {
    /// Orders in any state.
    pub orders: u64,
    /// The revision of the log.
    pub revision: u64,
    /// The time of the last commit.
    pub written_at: Moment,
}

/// A checked copy of a database, which is deleted unless it is put in place.
pub(super) struct Draft(TempPath);

/// Writes one committed state of the database to a new file, which appears whole and checked or not at all.
pub async fn back_up(database: &Path, target: &Path) -> Result<Contents, Error> {
    if target.symlink_metadata().is_ok() {
        return Err(Error::Exists(target.into()));
    }
    let draft = Draft::of(database, target, &MIGRATOR).await?;
    let contents = draft.contents().await?;
    draft.place(target)?;
    Ok(contents)
}

impl Draft {
    /// Copies `source` into the directory of `target`, so that a rename can put it in place.
    pub async fn of(source: &Path, target: &Path, migrator: &Migrator) -> Result<Self, Error> {
        let source =
            source.canonicalize().map_err(|cause| Error::Unreadable { path: source.into(), cause })?;
        let copy = async |connection: &mut _| Self::through(connection, target, migrator).await;
        let draft = schema::reading(&source, copy).await?;
        schema::inspect(draft.path(), migrator, Check::Indexes).await?.ok_or(Error::Foreign)?;
        Ok(draft)
    }

    /// Copies what a connection sees, even if its file no longer has a name.
    pub async fn through(
        connection: &mut SqliteConnection,
        target: &Path,
        migrator: &Migrator,
    ) -> Result<Self, Error> {
        let blank = directory_of(target).and_then(|directory| {
            tempfile::Builder::new().prefix(".batchline-").suffix(".partial").tempfile_in(directory)
        });
        let draft = Self(blank.map_err(Error::writing(target))?.into_temp_path());
        schema::version(connection, migrator).await?.ok_or(Error::Foreign)?;
        // As bytes, since a path need not be UTF-8.
        let copy =
            sqlx::query("VACUUM INTO CAST(? AS TEXT)").bind(draft.path().as_os_str().as_encoded_bytes());
        copy.execute(connection).await.map_err(|error| Error::from(error).while_copying_to(target))?;
        Ok(draft)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub async fn contents(&self) -> Result<Contents, Error> {
        let query = sqlx::query_as("SELECT (SELECT count(*) FROM orders), events, written_at FROM counters");
        let (orders, revision, written_at) =
            schema::reading(self.path(), async |connection| Ok(query.fetch_one(connection).await?)).await?;
        Ok(Contents { orders, revision, written_at: Moment::from_millis(written_at) })
    }

    /// Replaces `target` in one step, and returns once that would survive a power cut.
    pub fn place(self, target: &Path) -> Result<(), Error> {
        let place = || {
            File::options().write(true).open(self.path())?.sync_all()?;
            self.0.persist(target)?;
            if cfg!(unix) { File::open(directory_of(target)?)?.sync_all() } else { Ok(()) }
        };
        place().map_err(Error::writing(target))
    }
}

fn directory_of(file: &Path) -> io::Result<PathBuf> {
    Ok(std::path::absolute(file)?.parent().ok_or(io::ErrorKind::IsADirectory)?.into())
}
