//! Which entry of a station's table applies to a change.

use std::collections::BTreeMap;

use crate::model::{Changeover, IdMap};

/// A station's entries by label, and then by `from` and `to`.
pub(super) struct Changeovers<'a>(BTreeMap<&'a str, Entries<'a>>);

type Entries<'a> = IdMap<[Option<&'a str>; 2], &'a Changeover>;

impl<'a> Changeovers<'a> {
    pub fn new(table: &'a [Changeover]) -> Self {
        let mut labels: BTreeMap<_, Entries> = BTreeMap::new();
        for entry in table {
            let entries = labels.entry(entry.label.as_str()).or_default();
            entries.insert([entry.from.as_deref(), entry.to.as_deref()], entry);
        }
        Self(labels)
    }

    /// The entries that apply, given each label's value before and after.
    pub fn applying(
        &self,
        values: impl Fn(&str) -> [Option<&'a str>; 2],
    ) -> impl Iterator<Item = &'a Changeover> {
        self.0.iter().filter_map(move |(label, entries)| {
            let [old, new] = values(label).map(|value| Some(value.unwrap_or_default()));
            let exact = entries.get(&[old, new]);
            if exact.is_some() || old == new {
                return exact.copied();
            }
            [[None, new], [old, None], [None, None]].iter().find_map(|pattern| entries.get(pattern).copied())
        })
    }
}
