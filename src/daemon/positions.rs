//! What a link stores, so that it can go on where it stopped.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::live::{BatchRecord, Command, Positions};
use crate::model::{BatchId, OrderId};

use super::call::call;
use super::writer::Request;
use super::{Error, Handle};

/// Some batches, and what each of their orders has lost in them: pieces, or else a size.
pub struct BatchesWithScrap {
    pub batches: Vec<Arc<BatchRecord>>,
    pub scrap: BTreeMap<(BatchId, OrderId), u32>,
}

impl Handle {
    pub async fn position(&self, name: &str) -> Result<Option<String>, Error> {
        Ok(self.positions(&[name.to_owned()]).await?.remove(name))
    }

    /// Those of these positions that are stored.
    pub async fn positions(&self, names: &[String]) -> Result<BTreeMap<String, String>, Error> {
        Ok(self.reader.positions(names).await?)
    }

    /// The positions whose names have this beginning.
    pub async fn positions_under(&self, prefix: &str) -> Result<BTreeMap<String, String>, Error> {
        Ok(self.reader.positions_under(prefix).await?)
    }

    /// Stores all of them or none.
    pub async fn store_positions(&self, positions: Positions) -> Result<(), Error> {
        call(&self.positions, positions).await
    }

    /// Carries out a command, and stores positions in the same commit. A refusal stores them too.
    pub async fn execute_at(
        &self,
        positions: Positions,
        command: Command,
        actor: Arc<str>,
    ) -> Result<(), Error> {
        call(&self.commands, Request { command, actor, positions }).await.map(drop)
    }

    /// Those of these batches that are on record. It reads again if metal was scrapped meanwhile, so the two agree.
    pub async fn batches_with_scrap(&self, ids: &[BatchId]) -> Result<BatchesWithScrap, Error> {
        loop {
            let scrap = self.reader.scrap_in(ids).await?;
            let batches = self.reader.batches(ids).await?;
            if self.reader.scrap_in(ids).await? == scrap {
                return Ok(BatchesWithScrap { batches, scrap });
            }
        }
    }
}
