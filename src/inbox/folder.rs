//! The files of the watched folder: which is whole and next, and where each goes afterwards.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result};

use crate::sheet::Content;
use crate::sheet::limits::FILE_BYTES;

const EXTENSIONS: [&str; 6] = ["csv", "tsv", "txt", "xlsx", "xls", "ods"];
const IMPORTED: &str = "imported";
const REFUSED: &str = "refused";

pub(super) struct WholeFile {
    pub name: OsString,
    pub content: Content,
    pub bytes: io::Result<Vec<u8>>,
}

pub struct Folder {
    path: PathBuf,
    files: HashMap<OsString, Seen>,
    is_readable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    changed_at: SystemTime,
    length: u64,
}

struct Seen {
    stamp: Stamp,
    since: Instant,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Arriving,
    Whole(Content),
    Refused(Content),
    /// It stays at this stage only if it cannot be moved.
    Imported,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        let path = std::path::absolute(path)?;
        fs::create_dir_all(path.join(IMPORTED))
            .with_context(|| format!("import.folder: cannot write in {}", path.display()))?;
        Ok(Self { path, files: HashMap::new(), is_readable: true })
    }

    /// The next file that has stayed the same for `quiet_time`. Die lists go first, since orders need their profiles.
    pub(super) fn next_file(
        mut self,
        quiet_time: Duration,
        content_of: impl Fn(&[u8]) -> Content,
    ) -> (Self, Option<WholeFile>) {
        self.look();
        for (name, seen) in &mut self.files {
            if seen.stage == Stage::Arriving && seen.stamp.length > 0 && seen.since.elapsed() >= quiet_time {
                let bytes = read(&self.path.join(name)).unwrap_or_default();
                seen.stage = Stage::Whole(content_of(&bytes));
            }
        }
        let next = self.first_in_turn(quiet_time).and_then(|(name, stamp_then, content)| {
            let path = self.path.join(name);
            let bytes = read(&path);
            (stamp(&path) == Some(stamp_then)).then(|| WholeFile { name: name.clone(), content, bytes })
        });
        (self, next)
    }

    /// A refused file stays where it can be mended, until a newer one of its content has made it out of date.
    pub(super) fn done_with(mut self, name: &OsStr, content: Content, was_imported: bool) -> Self {
        if let Some(seen) = self.files.get_mut(name) {
            seen.stage = if was_imported { Stage::Imported } else { Stage::Refused(content) };
        }
        if was_imported {
            self.put_away_all(Stage::Imported, IMPORTED);
            self.put_away_all(Stage::Refused(content), REFUSED);
        }
        self
    }

    /// Whether a file of this content is refused, or is about to be tried.
    pub(super) fn has_untaken(&self, content: Content) -> bool {
        let stages = [Stage::Whole(content), Stage::Refused(content)];
        self.files.values().any(|seen| stages.contains(&seen.stage))
    }

    pub(super) fn try_refused_again(&mut self) {
        for seen in self.files.values_mut().filter(|seen| matches!(seen.stage, Stage::Refused(_))) {
            seen.stage = Stage::Arriving;
        }
    }

    /// A file waits for older ones. Orders also wait for a file that came with them, which may be their die list.
    fn first_in_turn(&self, quiet_time: Duration) -> Option<(&OsString, Stamp, Content)> {
        let whole = self.files.iter().filter_map(|(name, seen)| match seen.stage {
            Stage::Whole(content) => Some((name, seen.stamp, content)),
            _ => None,
        });
        let (name, stamp, content) =
            whole.min_by_key(|&(name, stamp, content)| (content != Content::Dies, stamp.changed_at, name))?;
        let patience = if content == Content::Orders { quiet_time } else { Duration::ZERO };
        let is_awaited = |seen: &Seen| {
            let later_by = seen.stamp.changed_at.duration_since(stamp.changed_at).unwrap_or_default();
            seen.stage == Stage::Arriving && seen.stamp.length > 0 && later_by <= patience
        };
        (!self.files.values().any(is_awaited)).then_some((name, stamp, content))
    }

    fn put_away_all(&self, stage: Stage, folder: &str) {
        for (name, seen) in self.files.iter().filter(|(_, seen)| seen.stage == stage) {
            let is_unchanged = stamp(&self.path.join(name)) == Some(seen.stamp);
            if is_unchanged && let Err(cause) = self.put_away(name, folder) {
                tracing::warn!(file = ?name, %cause, "cannot move a file out of import.folder");
            }
        }
    }

    fn look(&mut self) {
        let entries = fs::read_dir(&self.path);
        if let (Err(cause), true) = (&entries, std::mem::replace(&mut self.is_readable, entries.is_ok())) {
            tracing::error!(folder = %self.path.display(), %cause, "cannot read import.folder");
        }
        let Ok(entries) = entries else { return };
        let present = entries
            .flatten()
            .filter(|entry| is_spreadsheet(&entry.file_name()))
            .filter_map(|entry| Some((entry.file_name(), stamp(&entry.path())?)));
        let mut known = std::mem::take(&mut self.files);
        for (name, stamp) in present {
            let seen = known.remove(&name).filter(|seen| seen.stamp == stamp);
            self.files
                .insert(name, seen.unwrap_or(Seen { stamp, since: Instant::now(), stage: Stage::Arriving }));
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
fn is_spreadsheet(name: &OsStr) -> bool {
    let extension = Path::new(name).extension().unwrap_or_default();
    EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
        && !matches!(name.as_encoded_bytes(), [b'.' | b'~', ..])
}

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some(Stamp { changed_at: metadata.modified().ok()?, length: metadata.len() })
}

/// One byte more than a file may have, so that the reader refuses one that is too large.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
