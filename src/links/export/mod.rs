//! The export folder: at each interval, a file of confirmations and one of changed ship dates, if there are any.
//!
//! A file is written under a hidden name, then its rows are stored as exported, and then it gets its name. So a kill
//! at any point neither loses a row nor writes one twice.

mod confirmations;
mod folder;
mod rows;
mod ship_dates;

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::{Result, ensure};
use tokio::task::JoinSet;

use crate::config::Config;
use crate::daemon::{Error, Handle, now};
use crate::live::Positions;
use crate::model::BatchId;

use super::follower::Follower;
use folder::Folder;
use ship_dates::ShipDates;

pub(super) const NAME: &str = "export";
/// The position that counts the rounds which have written files.
const LAST_ROUND: &str = "export round";
/// A round takes no further page of events once it has so many batches.
const MOST_BATCHES: usize = 5_000;

pub(super) struct Export {
    folder: Folder,
    interval: Duration,
    ship_dates: ShipDates,
}

impl Export {
    pub fn new(Config { export, import, .. }: &Config) -> Result<Option<Self>> {
        let Some(path) = &export.folder else { return Ok(None) };
        ensure!(
            import.folder.as_ref() != Some(path),
            "export.folder: {} is the watched folder too, which would import each export; name another",
            path.display()
        );
        let folder = Folder::new(path.clone());
        Ok(Some(Self { folder, interval: export.interval, ship_dates: ShipDates::default() }))
    }

    pub async fn start(mut self, daemon: &Handle, tasks: &mut JoinSet<()>) -> Result<(), Error> {
        let mut follower = Follower::open(daemon, NAME).await?;
        let daemon = daemon.clone();
        tasks.spawn(async move {
            loop {
                match self.round(&daemon, &mut follower).await {
                    Ok(()) => follower.set_back(),
                    Err(cause) => follower.set_away(cause),
                }
                tokio::time::sleep(self.interval).await;
            }
        });
        Ok(())
    }

    async fn round(&mut self, daemon: &Handle, follower: &mut Follower) -> Result<()> {
        let last_round = daemon.position(LAST_ROUND).await?.and_then(|text| text.parse().ok()).unwrap_or(0);
        self.folder.finish_up_to(last_round).await?;

        let (batches, revision) = batches_with_news(follower).await?;
        let tables = [confirmations::of(daemon, &batches).await?, self.ship_dates.changes(daemon).await?];
        let round = last_round + 1;
        let mut positions = Positions::new();
        for table in tables {
            if let Some(text) = table.text()? {
                self.folder.prepare(table.name, now(), round, text).await?;
                positions.insert(LAST_ROUND.to_owned(), Some(round.to_string()));
            }
            positions.extend(table.positions);
        }
        let has_files = positions.contains_key(LAST_ROUND);
        if !positions.is_empty() || revision != follower.revision() {
            follower.store(revision, positions).await?;
        }
        if has_files { self.folder.finish_up_to(round).await } else { Ok(()) }
    }
}

/// The batches that the new events are about, and the last of those events.
async fn batches_with_news(follower: &mut Follower) -> Result<(Vec<BatchId>, u64), Error> {
    let mut batches = BTreeSet::new();
    let mut revision = follower.revision();
    while batches.len() < MOST_BATCHES {
        let page = follower.page_after(revision).await?;
        let Some(last) = page.last() else { break };
        revision = last.revision;
        batches.extend(page.iter().filter(|it| !it.kind.tells_of_risk()).filter_map(|it| it.subject.batch));
    }
    // The follower moves by itself past events that the log has lost.
    Ok((batches.into_iter().collect(), revision.max(follower.revision())))
}
