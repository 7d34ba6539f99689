//! Following the event log. Each follower reads the database at its own pace, so none can miss an event.

use std::sync::Arc;

use futures_util::stream::{self, BoxStream, StreamExt, TryStreamExt};
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;

use crate::live::{Event, State};
use crate::store::Reader;

use super::{Error, Handle};

/// The most events that a stalled follower holds in memory.
const PAGE: u64 = 256;

struct Follower {
    after: u64,
    states: watch::Receiver<Arc<State>>,
    reader: Reader,
    shutdown: CancellationToken,
}

pub(super) async fn follow(
    handle: &Handle,
    after: u64,
) -> Result<BoxStream<'static, Result<Event, Error>>, Error> {
    let earliest = handle.reader.log_start().await?;
    let latest = handle.snapshot().counters().events;
    if !(earliest..=latest).contains(&after) {
        return Err(Error::OutOfRange { after, earliest, latest });
    }
    let reader = handle.reader.clone();
    let shutdown = handle.shutdown.clone();
    let follower = Follower { after, states: handle.published.watch(), reader, shutdown };
    let pages = stream::try_unfold(follower, |mut follower| async move {
        let shutdown = follower.shutdown.clone();
        let page = shutdown.run_until_cancelled(follower.next_page()).await.ok_or(Error::ShuttingDown)??;
        Ok::<_, Error>(Some((stream::iter(page).map(Ok), follower)))
    });
    Ok(pages.try_flatten().boxed())
}

impl Follower {
    /// Reads no further than the published state, so that whoever sees an event can also see its effect.
    async fn next_page(&mut self) -> Result<Vec<Event>, Error> {
        let after = self.after;
        let grown = self.states.wait_for(|state| state.counters().events > after).await;
        let latest = grown.map(|state| state.counters().events).map_err(|_| Error::ShuttingDown)?;
        let page = page(&self.reader, after, PAGE, latest).await?;
        self.after += page.len() as u64;
        Ok(page)
    }
}

pub(super) async fn page(reader: &Reader, after: u64, most: u64, latest: u64) -> Result<Vec<Event>, Error> {
    let through = latest.min(after.saturating_add(most));
    let page = reader.events(after, through).await?;
    if through.checked_sub(after) != Some(page.len() as u64) {
        return Err(Error::OutOfRange { after, earliest: reader.log_start().await?, latest });
    }
    Ok(page)
}
