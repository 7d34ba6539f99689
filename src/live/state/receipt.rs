//! Which files of the watched folder have been imported. That is stored with each import, so no file counts twice.

use std::sync::Arc;

use crate::live::State;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Receipt {
    pub name: String,
    /// The file's own time, in microseconds. With the name and the length, it tells the file from a new one.
    pub changed_at: i64,
    pub length: u64,
    pub is_die_list: bool,
    /// The name under which it is put away, after those of any earlier files that it continues.
    pub parts: Vec<String>,
    /// Of its bytes.
    pub sha256: String,
}

impl State {
    /// The latest last.
    pub fn receipts(&self) -> &Arc<[Receipt]> {
        &self.receipts
    }

    pub(super) fn put_receipts(&mut self, receipts: &Arc<[Receipt]>) {
        self.receipts = Arc::clone(receipts);
        self.pending.receipts = Some(Arc::clone(receipts));
    }
}
