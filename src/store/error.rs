//! Why the database could not be used.

use std::io;
use std::path::{Path, PathBuf};

use sqlx::migrate::MigrateError;

use crate::model::{UnknownName, Violations};

// SQLite's primary result codes.
const BUSY: i32 = 5;
const READONLY: i32 = 8;
const IOERR: i32 = 10;
const CORRUPT: i32 = 11;
const FULL: i32 = 13;
const CANTOPEN: i32 = 14;
const NOTADB: i32 = 26;

/// A failure of the store. Each message holds its cause.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("it is in use by another batchline daemon; stop that one, or choose another file")]
    InUse,
    #[error(
        "it is not a batchline database, or its header is damaged; choose another file, or restore a backup"
    )]
    Foreign,
    #[error("it was written by a newer batchline (schema {0}); upgrade, or restore a backup")]
    TooNew(i64),
    #[error(
        "its schema {0} is not the one that this batchline knows by that number; use the build that wrote it"
    )]
    OtherSchema(i64),
    #[error("{} exists already; choose another name", .0.display())]
    Exists(PathBuf),
    #[error("cannot read {}: {cause}; check the path and its permissions", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("cannot copy to {} (the disk is full or failing); free some space, or choose another place", .0.display())]
    CopyFailed(PathBuf),
    #[error("cannot write {}: {cause}; check the path and its permissions", path.display())]
    File { path: PathBuf, cause: io::Error },
    #[error(
        "the database cannot be opened or written ({0}); check that it is in its place, and the permissions of the file and its directory"
    )]
    Unwritable(String),
    #[error("another program holds a lock on the database; close that program")]
    Busy,
    #[error("the database's disk is full; free some space")]
    Full,
    #[error("the database's disk failed ({0}); check its free space, its health and any limit on file size")]
    Disk(String),
    #[error("{0}")]
    Displaced(String),
    #[error(
        "another program wrote over it while a daemon ran, so acknowledged changes may be lost; \
         run `batchline restore` with a backup, or delete {} to use the file as it is",
        note.display()
    )]
    Overwritten { note: PathBuf },
    #[error("the database is damaged ({0}); restore a backup")]
    Damaged(String),
    #[error("the database could not be migrated: {0}")]
    Migration(MigrateError),
    #[error("the database failed: {0}")]
    Sql(sqlx::Error),
}

impl Error {
    /// Damage does not pass, however many writes succeed beside it. Nor does the loss of a file.
    pub fn is_lasting(&self) -> bool {
        matches!(self, Self::Damaged(_) | Self::Displaced(_))
    }

    pub(super) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::File { path: path.into(), cause }
    }

    /// The disk that is full is then the copy's, not the database's.
    pub(super) fn while_copying_to(self, target: &Path) -> Self {
        if matches!(self, Self::Full | Self::Disk(_)) { Self::CopyFailed(target.into()) } else { self }
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let Some(cause) = error.as_database_error() else { return Self::Sql(error) };
        let extended_code = cause.code().and_then(|code| code.parse::<i32>().ok());
        match extended_code.map(|code| code & 0xff) {
            Some(BUSY) => Self::Busy,
            Some(READONLY | CANTOPEN) => Self::Unwritable(cause.message().into()),
            Some(IOERR) => Self::Disk(cause.message().into()),
            Some(CORRUPT) => Self::Damaged(cause.message().into()),
            Some(FULL) => Self::Full,
            Some(NOTADB) => Self::Foreign,
            _ => Self::Sql(error),
        }
    }
}

impl From<MigrateError> for Error {
    fn from(error: MigrateError) -> Self {
        match error {
            MigrateError::Execute(error) => error.into(),
            other => Self::Migration(other),
        }
    }
}

/// A stored value that does not read back was not written by the store.
macro_rules! damage {
    ($($cause:ty),+) => {$(
        impl From<$cause> for Error {
            fn from(cause: $cause) -> Self {
                Self::Damaged(cause.to_string())
            }
        }
    )+};
}

damage!(serde_json::Error, UnknownName, Violations);
