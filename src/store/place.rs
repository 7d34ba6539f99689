//! Noticing that the database or its write-ahead log has been moved, deleted or overwritten, and saving what it held.
//!
//! SQLite would go on writing to a file that has lost its name, and the next start would find none of that.

use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::path::Path;

use super::backup::Draft;
use super::file::unused_name;
use super::overwrite::{self, LastWrite};
use super::schema::{MIGRATOR, sibling};
use super::{Error, Store};

/// Tells one file from another, whatever their names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Identity(u64, u64);

impl Identity {
    #[cfg(unix)]
    fn of(file: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self(file.dev(), file.ino())
    }

    /// Elsewhere, a file that is open keeps its name.
    #[cfg(not(unix))]
    fn of(_: &Metadata) -> Self {
        Self(0, 0)
    }

    pub fn of_log(database: &Path) -> Option<Self> {
        sibling(database, "-wal").metadata().ok().as_ref().map(Self::of)
    }

    fn has_left(self, path: &Path) -> bool {
        let is_missing =
            |error: io::Error| matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory);
        path.metadata().map_or_else(is_missing, |found| Self::of(&found) != self)
    }
}

impl Store {
    /// Fails from the moment that either file has left its place or the database is overwritten, and for as long as this store is open.
    pub async fn check_place(&mut self) -> Result<(), Error> {
        if self.displaced.is_none() {
            self.displaced = self.find_loss().await;
        }
        self.displaced.clone().map_or(Ok(()), |story| Err(Error::Displaced(story)))
    }

    /// What has happened, and what to do about it.
    async fn find_loss(&mut self) -> Option<String> {
        let path = self.file.path().to_owned();
        let held = self.file.metadata().ok()?;
        let log = sibling(&path, "-wal");
        if LastWrite::of(&held) != self.last_write {
            return Some(overwrite::record(&path));
        }
        let (gone, saved) = if is_deleted(&held) {
            (&path, self.rescue(&path).await)
        } else if Identity::of(&held).has_left(&path) {
            (&path, self.fold_log().await.map(|()| "the moved file holds all that was acknowledged, so stop the daemon, move it back and start again".into()))
        } else if self.connection.is_some() && self.log.is_some_and(|known| known.has_left(&log)) {
            (
                &log,
                self.fold_log().await.map(|()| {
                    "the database itself now holds all that was acknowledged, so restart the daemon".into()
                }),
            )
        } else {
            return None;
        };
        let remedy = saved.unwrap_or_else(|error| {
            tracing::error!(%error, "could not save what the database held");
            "what it held could not be saved, so stop the daemon, and put the file back or restore a backup"
                .to_owned()
        });
        Some(format!("{} was moved, replaced or deleted while the daemon ran; {remedy}", gone.display()))
    }

    /// The open connection still reaches both files.
    async fn fold_log(&mut self) -> Result<(), Error> {
        let connection = self.connection.as_mut().ok_or(Error::Busy)?;
        let (is_blocked, _, _): (bool, i64, i64) =
            sqlx::query_as("PRAGMA wal_checkpoint(TRUNCATE)").fetch_one(connection).await?;
        if is_blocked { Err(Error::Busy) } else { Ok(()) }
    }

    async fn rescue(&mut self, path: &Path) -> Result<String, Error> {
        let target = unused_name(path, "rescued").map_err(Error::writing(path))?;
        path.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(Error::writing(&target))?;
        Draft::through(self.connection.as_mut().ok_or(Error::Busy)?, &target, &MIGRATOR)
            .await?
            .place(&target)?;
        // Left full, the log would be applied to whatever file next gets the name.
        self.fold_log().await?;
        Ok(format!(
            "all that was acknowledged is saved in {}, so stop the daemon, give that file the old name and start again",
            target.display()
        ))
    }
}

#[cfg(unix)]
fn is_deleted(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) == 0
}

#[cfg(not(unix))]
fn is_deleted(_: &Metadata) -> bool {
    false
}
