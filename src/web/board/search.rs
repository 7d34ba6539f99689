//! Which unfinished orders match the words in the search box. The store searches the ended ones by the same rules.

use std::collections::HashSet;

use crate::daemon::{Error, Handle};
use crate::live::{OrderRecord, State};
use crate::model::{BatchId, LoadId};

/// An order matches if each word does.
pub struct Search(Vec<Word>);

struct Word {
    lowercase: String,
    /// The batch that it names, or those of the load that it names.
    batches: HashSet<BatchId>,
}

impl Search {
    pub async fn new(daemon: &Handle, text: &str) -> Result<Self, Error> {
        let mut words = Vec::new();
        for word in text.split_whitespace() {
            words.push(Word { lowercase: word.to_lowercase(), batches: batches_named(daemon, word).await? });
        }
        Ok(Self(words))
    }

    pub fn matches(&self, record: &OrderRecord, state: &State) -> bool {
        self.0.iter().all(|word| word.is_in_texts(record) || word.names_batch_of(record, state))
    }
}

impl Word {
    fn is_in_texts(&self, OrderRecord { order, .. }: &OrderRecord) -> bool {
        let profile = order.pieces.as_ref().map(|pieces| pieces.profile.as_str());
        let mut texts = order.labels.values().chain([order.id.as_str()]).chain(profile);
        texts.any(|text| text.to_lowercase().contains(&self.lowercase))
    }

    fn names_batch_of(&self, record: &OrderRecord, state: &State) -> bool {
        let started = record.started.iter().map(|part| part.batch);
        let planned = state.batches_of(&record.order.id).map(|it| it.batch.id);
        started.chain(planned).any(|batch| self.batches.contains(&batch))
    }
}

async fn batches_named(daemon: &Handle, word: &str) -> Result<HashSet<BatchId>, Error> {
    if word.parse::<LoadId>().is_err() {
        return Ok(word.parse().into_iter().collect());
    }
    match daemon.load_history(word).await {
        Ok(load) => Ok(load.batches.iter().map(|record| record.batch.id).collect()),
        Err(Error::Refused(_)) => Ok(HashSet::new()),
        Err(error) => Err(error),
    }
}
