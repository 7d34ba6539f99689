//! A link's position in the event log. It reads a page at a time, so a link that is away holds no more than that.

use std::fmt::Display;
use std::time::Duration;

use tokio::time::{Instant, timeout_at};

use crate::daemon::{Error, Handle, now};
use crate::live::{Event, Positions};

const PAGE: u64 = 256;
/// A position is stored no more often than this, so a kill repeats at most the events of so long a time.
const STORING_INTERVAL: Duration = Duration::from_secs(1);

pub(super) struct Follower {
    daemon: Handle,
    link: String,
    /// The last event that was passed on.
    revision: u64,
    /// When `revision` is to be stored, unless it has been.
    store_at: Option<Instant>,
}

impl Follower {
    /// A link that is new begins with the next event.
    pub async fn open(daemon: &Handle, link: &str) -> Result<Self, Error> {
        let stored = daemon.position(link).await?.and_then(|text| text.parse().ok());
        let revision = stored.unwrap_or(daemon.snapshot().counters().events);
        let mut follower = Self { daemon: daemon.clone(), link: link.to_owned(), revision, store_at: None };
        match stored {
            Some(_) => follower.move_to(revision),
            None => follower.store(revision, Positions::new()).await?,
        }
        Ok(follower)
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Waits until there are events that have not been passed on.
    pub async fn next_page(&mut self) -> Result<Vec<Event>, Error> {
        let mut states = self.daemon.watch();
        loop {
            let revision = self.revision;
            let news = async { states.wait_for(|state| state.counters().events != revision).await.map(drop) };
            let news = match self.store_at {
                Some(deadline) => timeout_at(deadline, news).await.ok(),
                None => Some(news.await),
            };
            news.transpose().map_err(|_| Error::ShuttingDown)?;
            self.advance(revision).await;
            let page = self.page_after(revision).await?;
            if !page.is_empty() {
                return Ok(page);
            }
        }
    }

    /// It is empty at the end of the log. Events that the log has lost, by its retention or a restore, are passed over.
    pub async fn page_after(&mut self, revision: u64) -> Result<Vec<Event>, Error> {
        match self.daemon.list_events(revision, PAGE).await {
            Err(Error::OutOfRange { earliest, latest, .. }) => {
                let resumed = revision.max(earliest).min(latest);
                tracing::warn!(
                    link = self.link,
                    after = revision,
                    resumed,
                    "the log no longer has the next events"
                );
                self.store(resumed, Positions::new()).await?;
                self.daemon.list_events(resumed, PAGE).await
            }
            page => page,
        }
    }

    /// Call when the events up to this one have been passed on.
    pub async fn advance(&mut self, revision: u64) {
        if revision != self.revision {
            self.move_to(revision);
            self.store_at.get_or_insert(Instant::now() + STORING_INTERVAL);
        }
        // A link goes on while the database takes no writes, which has its own alert.
        if self.store_at.is_some_and(|due| due <= Instant::now())
            && self.store(revision, Positions::new()).await.is_err()
        {
            self.store_at = Some(Instant::now() + STORING_INTERVAL);
        }
    }

    /// Advances at once, in one commit with other positions.
    pub async fn store(&mut self, revision: u64, mut positions: Positions) -> Result<(), Error> {
        positions.insert(self.link.clone(), Some(revision.to_string()));
        self.daemon.store_positions(positions).await?;
        self.move_to(revision);
        self.store_at = None;
        Ok(())
    }

    pub fn set_away(&self, cause: impl Display) {
        self.daemon.health().links.set_away(&self.link, format!("{cause:#}"), now());
    }

    pub fn set_back(&self) {
        self.daemon.health().links.set_back(&self.link);
    }

    fn move_to(&mut self, revision: u64) {
        self.revision = revision;
        self.daemon.health().links.set_revision(&self.link, revision);
    }
}
