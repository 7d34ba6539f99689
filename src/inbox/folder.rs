//! The files of the watched folder: which is whole and next, and where each goes afterwards.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result};

use crate::sheet::limits::FILE_BYTES;

const EXTENSIONS: [&str; 6] = ["csv", "tsv", "txt", "xlsx", "xls", "ods"];
const IMPORTED: &str = "imported";
const REFUSED: &str = "refused";

/// A file's name, and its bytes.
type ReadFile = (OsString, io::Result<Vec<u8>>);

pub struct Folder {
    path: PathBuf,
    files: HashMap<OsString, Seen>,
    is_readable: bool,
}

/// When a file was last changed, and its length.
type Stamp = (SystemTime, u64);

struct Seen {
    stamp: Stamp,
    since: Instant,
    /// Whether it was imported, once it has been tried.
    was_imported: Option<bool>,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        let path = std::path::absolute(path)?;
        fs::create_dir_all(path.join(IMPORTED))
            .with_context(|| format!("import.folder: cannot write in {}", path.display()))?;
        Ok(Self { path, files: HashMap::new(), is_readable: true })
    }

    /// The oldest file that has not been tried, if it has stayed the same for so long.
    pub(super) fn next_file(mut self, quiet_time: Duration) -> (Self, Option<ReadFile>) {
        self.look();
        let next = self
            .files
            .iter()
            .filter(|(_, seen)| seen.was_imported.is_none() && seen.stamp.1 > 0)
            .min_by_key(|&(name, seen)| (seen.stamp.0, name));
        let next = next.filter(|(_, seen)| seen.since.elapsed() >= quiet_time).and_then(|(name, seen)| {
            let (path, mut bytes) = (self.path.join(name), Vec::new());
            let read =
                File::open(&path).and_then(|file| file.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
            (stamp(&path) == Some(seen.stamp)).then(|| (name.clone(), read.map(|_| bytes)))
        });
        (self, next)
    }

    /// A refused file stays where it can be mended, until a newer one has made it out of date.
    pub(super) fn done_with(mut self, name: &OsStr, was_imported: bool) -> Self {
        self.files.get_mut(name).into_iter().for_each(|seen| seen.was_imported = Some(was_imported));
        for (name, seen) in self
            .files
            .iter()
            .filter(|(name, seen)| was_imported && stamp(&self.path.join(name)) == Some(seen.stamp))
        {
            if let Some(Err(cause)) = seen
                .was_imported
                .map(|was_imported| self.put_away(name, if was_imported { IMPORTED } else { REFUSED }))
            {
                tracing::warn!(file = ?name, %cause, "cannot move a file out of import.folder");
            }
        }
        self
    }

    pub(super) fn has_refused(&self) -> bool {
        self.files.values().any(|seen| seen.was_imported == Some(false))
    }

    pub(super) fn try_refused_again(&mut self) {
        self.files.values_mut().for_each(|seen| _ = seen.was_imported.take_if(|was_imported| !*was_imported));
    }

    fn look(&mut self) {
        let entries = fs::read_dir(&self.path);
        if let (Err(cause), true) = (&entries, std::mem::replace(&mut self.is_readable, entries.is_ok())) {
            tracing::error!(folder = %self.path.display(), %cause, "cannot read import.folder");
        }
        let Ok(entries) = entries else { return };
        let present = entries
            .flatten()
            .filter(|entry| is_order_file(&entry.file_name()))
            .filter_map(|entry| Some((entry.file_name(), stamp(&entry.path())?)));
        let mut known = std::mem::take(&mut self.files);
        for (name, stamp) in present {
            let seen = known.remove(&name).filter(|seen| seen.stamp == stamp);
            self.files
                .insert(name, seen.unwrap_or(Seen { stamp, since: Instant::now(), was_imported: None }));
        }
    }

    /// An ERP uses one name every day, so the time goes before it.
    fn put_away(&self, name: &OsStr, folder: &str) -> io::Result<()> {
        let mut dated = OsString::from(jiff::Timestamp::now().strftime("%Y%m%dT%H%M%S%.3fZ-").to_string());
        dated.push(name);
        fs::create_dir_all(self.path.join(folder))?;
        fs::rename(self.path.join(name), self.path.join(folder).join(dated))
    }
}

/// Programs give their unfinished files and their locks other extensions, or a leading mark.
fn is_order_file(name: &OsStr) -> bool {
    let extension = Path::new(name).extension().unwrap_or_default();
    EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
        && !matches!(name.as_encoded_bytes(), [b'.' | b'~', ..])
}

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((metadata.modified().ok()?, metadata.len()))
}
