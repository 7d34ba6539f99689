//! The subfolders to which files are put away, and the imported files that turn out not to have been whole.
//!
//! A program that pauses while it writes goes on in one of two ways. It may still have the file open, which then grows
//! where it was put. Or it opens the name again, and so makes a new file that has only the rest.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use sha2::{Digest, Sha256};

use crate::live::Receipt;
use crate::sheet::limits::FILE_BYTES;

pub(super) const IMPORTED: &str = "imported";
pub(super) const REFUSED: &str = "refused";

/// A file without a header continues the last of its name, unless it is later by more than this.
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);

/// What tells a file from another of its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    pub changed_at: Duration,
    pub length: u64,
}

/// The watched folder, as a place to put files away in.
pub(super) struct Shelf<'a>(pub &'a Path);

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        let changed_at = metadata.modified().ok()?.duration_since(UNIX_EPOCH).unwrap_or_default();
        Some(Self { changed_at, length: metadata.len() })
    }

    pub fn micros(self) -> i64 {
        self.changed_at.as_micros().try_into().unwrap_or(i64::MAX)
    }
}

impl Receipt {
    pub(super) fn is_for(&self, name: &OsStr, stamp: Stamp) -> bool {
        (self.name.as_str(), self.changed_at, self.length)
            == (&name.to_string_lossy(), stamp.micros(), stamp.length)
    }
}

impl Shelf<'_> {
    pub fn put_away(&self, name: &OsStr, folder: &str, new_name: &str) -> io::Result<()> {
        fs::create_dir_all(self.0.join(folder))?;
        fs::rename(self.0.join(name), self.0.join(folder).join(new_name))
    }

    /// Returns an imported file to the folder if more has been written to it since, so that it is imported whole.
    pub fn take_back_if_grown(&self, receipt: &Receipt) -> io::Result<bool> {
        let Some(kept) = receipt.parts.last().map(|part| self.imported(part)) else { return Ok(false) };
        let place = self.0.join(&receipt.name);
        if Stamp::of(&kept).is_none_or(|stamp| stamp.length <= receipt.length) || place.exists() {
            return Ok(false);
        }
        // Otherwise someone has saved other contents there.
        let has_grown =
            read(&kept)?.get(..receipt.length as usize).is_some_and(|first| sha256(first) == receipt.sha256);
        if has_grown {
            fs::rename(kept, place)?;
        }
        Ok(has_grown)
    }

    /// The names and the bytes of the imported files that one with no header may be the rest of.
    pub fn beginning_of(
        &self,
        name: &OsStr,
        stamp: Stamp,
        receipts: &[Receipt],
    ) -> Option<(Vec<String>, Vec<u8>)> {
        let last = receipts.iter().rfind(|receipt| receipt.name == name.to_string_lossy())?;
        let pause = stamp.changed_at.abs_diff(Duration::from_micros(last.changed_at.unsigned_abs()));
        let mut parts = last.parts.clone();
        // The last is gone if it has been taken back.
        parts.pop_if(|part| !self.imported(part).exists());
        let mut bytes = Vec::new();
        for part in &parts {
            bytes.extend(read(&self.imported(part)).ok()?);
        }
        (pause <= LONGEST_PAUSE && !parts.is_empty()).then_some((parts, bytes))
    }

    fn imported(&self, name: &str) -> PathBuf {
        self.0.join(IMPORTED).join(name)
    }
}

/// An ERP uses one name every day, so the time goes before it.
pub(super) fn dated(name: &OsStr) -> String {
    format!("{}{}", jiff::Timestamp::now().strftime("%Y%m%dT%H%M%S%.3fZ-"), name.display())
}

/// One byte more than a file may have, so that the reader refuses one that is too large.
pub(super) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(super) fn sha256(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}
