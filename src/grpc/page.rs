//! Paging, by count and by bytes.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use prost::Message;

use crate::model::Violations;

/// Clients refuse a message of over 4 MiB. The difference is for the fields around the entries.
const PAGE_BYTES: usize = (4 << 20) - 4096;
/// The tag and length around one entry, at most.
const FRAMING_BYTES: usize = 7;

/// The room that is left in a response.
pub(super) struct Room {
    entries: usize,
    bytes: usize,
}

/// Where a listing goes on.
#[derive(Clone, Copy)]
pub(super) struct Token {
    /// What is being listed: a filter's hash, or a plan's revision.
    pub scope: u64,
    pub position: u64,
}

impl Room {
    pub fn for_entries(entries: usize) -> Self {
        Self { entries, bytes: PAGE_BYTES }
    }

    /// What is left beside this part of the response.
    pub fn less(self, part: &impl Message) -> Self {
        Self { bytes: self.bytes.saturating_sub(part.encoded_len()), ..self }
    }

    /// Whether a page could hold this entry at all.
    pub fn could_hold(entry: &impl Message) -> bool {
        entry.encoded_len() + FRAMING_BYTES <= PAGE_BYTES
    }

    /// Counts the entry in if it fits. The first always does, so that a listing cannot stall,
    /// and none does after a refusal, so that it has no holes.
    pub fn admits(&mut self, entry: &impl Message) -> bool {
        let size = entry.encoded_len() + FRAMING_BYTES;
        let fits = self.entries > 0 && (size <= self.bytes || self.bytes == PAGE_BYTES);
        self.entries = if fits { self.entries - 1 } else { 0 };
        self.bytes = self.bytes.saturating_sub(size);
        fits
    }

    /// The leading entries that fit.
    pub fn fill<M: Message>(&mut self, entries: impl Iterator<Item = M>) -> Vec<M> {
        entries.take_while(|entry| self.admits(entry)).collect()
    }
}

impl Token {
    /// For a listing with these filters. The hasher has no random key, so a token outlives a restart.
    pub fn of(filter: &impl Hash, position: u64) -> Self {
        Self { scope: BuildHasherDefault::<DefaultHasher>::new().hash_one(filter), position }
    }

    /// Where a listing with these filters goes on, or zero for its first page.
    pub fn read_position(found: &mut Violations, text: &str, filter: &impl Hash) -> u64 {
        let Some(Self { scope, position }) = Self::read(found, text) else { return 0 };
        if scope != Self::of(filter, position).scope {
            let fault = "belongs to a listing with other filters; keep them the same, or begin again";
            found.add("page_token", fault);
        }
        position
    }

    pub fn read(found: &mut Violations, text: &str) -> Option<Self> {
        let number = |digits| u64::from_str_radix(digits, 16).ok();
        let parts = text.split_once('.');
        let token = parts
            .and_then(|(scope, position)| Some(Self { scope: number(scope)?, position: number(position)? }));
        if token.is_none() && !text.is_empty() {
            found.add("page_token", "is not one that this call gave out; copy next_page_token as it is");
        }
        token
    }

    pub fn text(self) -> String {
        format!("{:x}.{:x}", self.scope, self.position)
    }
}
