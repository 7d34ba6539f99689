//! The files of the watched folder: which is whole and next, and where each goes afterwards.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{fs, io};

use crate::live::Receipt;
use crate::sheet::Content;

use super::import::Reader;
use super::shelf::{IMPORTED, REFUSED, Shelf, Stamp, dated, read, sha256};

const TEXT_EXTENSIONS: [&str; 3] = ["csv", "tsv", "txt"];
const WORKBOOK_EXTENSIONS: [&str; 3] = ["xlsx", "xls", "ods"];

/// A text that ends within a line may have been cut there, so it must stay the same for so many quiet times.
const QUIET_TIMES_WITHIN_LINE: u32 = 6;

pub(super) struct WholeFile {
    pub name: OsString,
    pub content: Content,
    pub bytes: io::Result<Vec<u8>>,
    /// The receipts to keep once it is imported. Its own is the last.
    pub receipts: Arc<[Receipt]>,
}

pub(super) struct Folder {
    path: PathBuf,
    quiet_time: Duration,
    files: HashMap<OsString, Seen>,
}

struct Seen {
    stamp: Stamp,
    /// When it may be whole, if it stays as it is.
    quiet_until: Instant,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Arriving,
    /// It ends within a line, and is given longer.
    Unfinished,
    Whole(Content),
    /// It was refused because it could not be read.
    Unreadable(Content),
    Refused(Content),
    /// It stays at this stage only if it cannot be moved.
    Imported,
}

/// A file's bytes, after those of any imported files that it continues.
struct Joined {
    earlier_parts: Vec<String>,
    own_sha256: String,
    bytes: Vec<u8>,
}

impl Folder {
    pub fn new(path: PathBuf, quiet_time: Duration) -> Self {
        Self { path, quiet_time, files: HashMap::new() }
    }

    /// The next file that has stayed the same for long enough. It fails if the folder cannot be read.
    pub fn next_file(&mut self, reader: &Reader) -> io::Result<Option<WholeFile>> {
        self.take_back_grown(reader.receipts());
        self.look(reader.receipts())?;
        for name in Vec::from_iter(self.files.keys().cloned()) {
            self.review(&name, reader);
        }
        let Some((name, stamp, content)) = self.first_in_turn() else { return Ok(None) };
        let joined = self.joined(name, stamp, reader);
        if Stamp::of(&self.path.join(name)) != Some(stamp) {
            return Ok(None);
        }
        let own = joined.as_ref().ok().map(|joined| Receipt {
            name: name.to_string_lossy().into_owned(),
            changed_at: stamp.micros(),
            length: stamp.length,
            is_die_list: content == Content::Dies,
            parts: joined.earlier_parts.iter().cloned().chain([dated(name)]).collect(),
            sha256: joined.own_sha256.clone(),
        });
        let receipts = self.still_needed(reader.receipts()).cloned().chain(own).collect();
        Ok(Some(WholeFile { name: name.clone(), content, bytes: joined.map(|it| it.bytes), receipts }))
    }

    /// Also puts away the refused files that it has made out of date.
    pub fn imported(&mut self, name: &OsStr, content: Content, receipts: &[Receipt]) {
        if let Some(seen) = self.files.get_mut(name) {
            seen.stage = Stage::Imported;
        }
        receipts.last().into_iter().for_each(|receipt| self.put_away_imported(name, receipt));
        for (name, _) in self.files.iter().filter(|(_, seen)| seen.stage.is_refusal_of(content)) {
            self.put_away(name, REFUSED, &dated(name));
        }
    }

    /// It stays where it can be mended.
    pub fn refused(&mut self, name: &OsStr, content: Content, was_read: bool) {
        if let Some(seen) = self.files.get_mut(name) {
            seen.stage = if was_read { Stage::Refused(content) } else { Stage::Unreadable(content) };
        }
    }

    /// Whether a file of this content is refused, or is about to be tried.
    pub fn has_untaken(&self, content: Content) -> bool {
        self.files
            .values()
            .any(|seen| seen.stage == Stage::Whole(content) || seen.stage.is_refusal_of(content))
    }

    pub fn try_refused_again(&mut self) {
        for seen in self.files.values_mut().filter(|seen| matches!(seen.stage, Stage::Refused(_))) {
            seen.stage = Stage::Unfinished;
        }
    }

    /// Only the latest file of each content is followed, since an older one must not come after it.
    fn take_back_grown(&self, receipts: &[Receipt]) {
        for receipt in latest_of_each_content(receipts) {
            match Shelf(&self.path).take_back_if_grown(receipt) {
                Ok(true) => tracing::warn!(
                    file = receipt.name,
                    "a file went on after it was imported, and is read again"
                ),
                Ok(false) => {}
                Err(cause) => tracing::debug!(file = receipt.name, %cause, "cannot follow an imported file"),
            }
        }
    }

    fn look(&mut self, receipts: &[Receipt]) -> io::Result<()> {
        let present = fs::read_dir(&self.path)?
            .flatten()
            .filter(|entry| is_spreadsheet(&entry.file_name()))
            .filter_map(|entry| Some((entry.file_name(), Stamp::of(&entry.path())?)));
        let mut known = std::mem::take(&mut self.files);
        for (name, stamp) in present {
            if let Some(seen) = known.remove(&name).filter(|seen| seen.stamp == stamp) {
                self.files.insert(name, seen);
                continue;
            }
            let receipt = receipts.iter().find(|receipt| receipt.is_for(&name, stamp));
            let stage = if receipt.is_some() { Stage::Imported } else { Stage::Arriving };
            self.files
                .insert(name.clone(), Seen { stamp, quiet_until: Instant::now() + self.quiet_time, stage });
            receipt.into_iter().for_each(|receipt| self.put_away_imported(&name, receipt));
        }
        Ok(())
    }

    /// Moves a file on to its next stage, if its time has come.
    fn review(&mut self, name: &OsString, reader: &Reader) {
        let Some(&Seen { stamp, quiet_until, stage }) = self.files.get(name) else { return };
        let is_waiting = matches!(stage, Stage::Arriving | Stage::Unfinished | Stage::Unreadable(_));
        if !is_waiting || stamp.length == 0 || Instant::now() < quiet_until {
            return;
        }
        let (stage, further_quiet_times) = match (self.joined(name, stamp, reader), stage) {
            (Err(_), Stage::Unreadable(_)) => (stage, 1),
            (Err(_), _) => (Stage::Whole(Content::Orders), 0),
            (Ok(joined), Stage::Arriving) if is_text(name) && !ends_a_line(&joined.bytes) => {
                (Stage::Unfinished, QUIET_TIMES_WITHIN_LINE - 1)
            }
            // A file that is clearly neither counts as orders, and is then refused with what it lacks.
            (Ok(joined), _) => (Stage::Whole(reader.content_of(&joined.bytes).unwrap_or(Content::Orders)), 0),
        };
        let quiet_until = Instant::now() + self.quiet_time * further_quiet_times;
        self.files.insert(name.clone(), Seen { stamp, quiet_until, stage });
    }

    fn joined(&self, name: &OsStr, stamp: Stamp, reader: &Reader) -> io::Result<Joined> {
        let own = read(&self.path.join(name))?;
        let beginning = Shelf(&self.path).beginning_of(name, stamp, reader.receipts());
        let beginning = beginning.filter(|_| is_text(name) && reader.content_of(&own).is_none());
        let (earlier_parts, earlier) = beginning.unwrap_or_default();
        Ok(Joined { earlier_parts, own_sha256: sha256(&own), bytes: [earlier, own].concat() })
    }

    /// Die lists go first, since orders need their profiles. A file waits for older ones, and orders also wait for a
    /// file that came with them, which may be their die list.
    fn first_in_turn(&self) -> Option<(&OsString, Stamp, Content)> {
        let whole = self.files.iter().filter_map(|(name, seen)| match seen.stage {
            Stage::Whole(content) => Some((name, seen.stamp, content)),
            _ => None,
        });
        let (name, stamp, content) =
            whole.min_by_key(|&(name, stamp, content)| (content != Content::Dies, stamp.changed_at, name))?;
        let patience = if content == Content::Orders { self.quiet_time } else { Duration::ZERO };
        let is_awaited = |seen: &Seen| {
            let later_by = seen.stamp.changed_at.saturating_sub(stamp.changed_at);
            matches!(seen.stage, Stage::Arriving | Stage::Unfinished)
                && seen.stamp.length > 0
                && later_by <= patience
        };
        (!self.files.values().any(is_awaited)).then_some((name, stamp, content))
    }

    /// Those of the files that could not be moved, and those that a file may yet continue.
    fn still_needed<'a>(&self, receipts: &'a [Receipt]) -> impl Iterator<Item = &'a Receipt> {
        receipts.iter().filter(move |&receipt| {
            let mut present = self.files.iter();
            present.any(|(name, seen)| receipt.is_for(name, seen.stamp))
                || latest_of_each_content(receipts).any(|latest| latest == receipt)
        })
    }

    fn put_away_imported(&self, name: &OsStr, receipt: &Receipt) {
        receipt.parts.last().into_iter().for_each(|new_name| self.put_away(name, IMPORTED, new_name));
    }

    fn put_away(&self, name: &OsStr, folder: &str, new_name: &str) {
        let is_unchanged = Stamp::of(&self.path.join(name)) == self.files.get(name).map(|seen| seen.stamp);
        if is_unchanged && let Err(cause) = Shelf(&self.path).put_away(name, folder, new_name) {
            tracing::warn!(file = ?name, %cause, "cannot move a file out of import.folder, so it stays there");
        }
    }
}

impl Stage {
    fn is_refusal_of(self, content: Content) -> bool {
        self == Self::Refused(content) || self == Self::Unreadable(content)
    }
}

fn latest_of_each_content(receipts: &[Receipt]) -> impl Iterator<Item = &Receipt> {
    [false, true]
        .into_iter()
        .filter_map(|is_die_list| receipts.iter().rfind(|it| it.is_die_list == is_die_list))
}

/// Programs give their unfinished files and their locks other extensions, or a leading mark.
fn is_spreadsheet(name: &OsStr) -> bool {
    (is_text(name) || has_extension(name, WORKBOOK_EXTENSIONS))
        && !matches!(name.as_encoded_bytes(), [b'.' | b'~', ..])
}

fn is_text(name: &OsStr) -> bool {
    has_extension(name, TEXT_EXTENSIONS)
}

fn has_extension(name: &OsStr, known: [&str; 3]) -> bool {
    let extension = Path::new(name).extension().unwrap_or_default();
    known.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// In UTF-16, a zero may follow the line's end.
fn ends_a_line(bytes: &[u8]) -> bool {
    matches!(bytes, [.., b'\n' | b'\r'] | [.., b'\n' | b'\r', 0])
}
