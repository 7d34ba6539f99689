//! Ids for the batches, trips and loads of a written plan, whatever it calls them.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::str::FromStr;

/// Gives each name an id. One name always gets one id, so that the validator sees a clash.
pub(super) struct Numbering<Id> {
    id_of: fn(u64) -> Id,
    place: u64,
    last_given: u64,
    taken: HashSet<Id>,
    named: HashMap<String, Id>,
}

impl<Id: Copy + Eq + Hash + FromStr> Numbering<Id> {
    /// Keeps free the ids that some of these names already spell.
    pub fn new<'a>(id_of: fn(u64) -> Id, names: impl Iterator<Item = &'a String>) -> Self {
        let taken = names.filter(|name| !name.is_empty()).filter_map(|name| name.parse().ok()).collect();
        Self { id_of, place: 0, last_given: 0, taken, named: HashMap::new() }
    }

    /// The id of the next entry. One without a name gets an id of its own.
    pub fn next(&mut self, name: &str) -> Id {
        self.place += 1;
        if let Some(id) = name.parse().ok().or_else(|| self.named.get(name).copied()) {
            return id;
        }
        self.last_given = self.place.max(self.last_given + 1);
        while self.taken.contains(&(self.id_of)(self.last_given)) {
            self.last_given += 1;
        }
        let id = (self.id_of)(self.last_given);
        if !name.is_empty() {
            self.named.insert(name.to_owned(), id);
        }
        id
    }

    /// The id of the next entry, if that has a name.
    pub fn if_named(&mut self, name: &str) -> Option<Id> {
        (!name.is_empty()).then(|| self.next(name))
    }
}
