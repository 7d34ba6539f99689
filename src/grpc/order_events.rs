//! The event log: a page at a time, or in messages of whatever is ready, with heartbeats between.

use futures_util::stream::{self, StreamExt, TryReadyChunksError, TryStreamExt};
use tonic::Status;

use super::Replies;
use super::request::{read_count, read_heartbeat};
use super::status::invalid;
use crate::daemon::Handle;
use crate::model::Violations;
use crate::wire::v1;

/// An event has well under 16 KiB, which keeps a message under 4 MiB.
const EVENTS_PER_MESSAGE: usize = 256;

pub(super) async fn watch(
    daemon: &Handle,
    request: v1::WatchOrdersRequest,
) -> Result<Replies<v1::WatchOrdersResponse>, Status> {
    let mut found = Violations::default();
    let heartbeat = read_heartbeat(&mut found, request.heartbeat_interval);
    found.into_result(()).map_err(invalid)?;

    let after = request.after_revision;
    let greeting = v1::WatchOrdersResponse { events: Vec::new(), revision: after };
    let chunks = daemon.events(after).await?.try_ready_chunks(EVENTS_PER_MESSAGE);
    let messages = stream::try_unfold((chunks, after), move |(mut chunks, after)| async move {
        let events = match tokio::time::timeout(heartbeat, chunks.next()).await {
            Ok(Some(Ok(events))) => events,
            // The events that came with the error are sent when the client resumes.
            Ok(Some(Err(TryReadyChunksError(_, error)))) => return Err(Status::from(error)),
            Ok(None) => return Ok(None),
            Err(_silence) => Vec::new(),
        };
        let revision = events.last().map_or(after, |event| event.revision);
        let message = v1::WatchOrdersResponse { events: events.iter().map(Into::into).collect(), revision };
        Ok(Some((message, (chunks, revision))))
    });
    Ok(stream::iter([Ok(greeting)]).chain(messages).boxed())
}

pub(super) async fn list(
    daemon: &Handle,
    request: v1::ListEventsRequest,
) -> Result<v1::ListEventsResponse, Status> {
    let mut found = Violations::default();
    let most = read_count(&mut found, "page_size", request.page_size, EVENTS_PER_MESSAGE, EVENTS_PER_MESSAGE);
    found.into_result(()).map_err(invalid)?;
    let events = daemon.list_events(request.after_revision, most as u64).await?;
    let revision = events.last().map_or(request.after_revision, |event| event.revision);
    Ok(v1::ListEventsResponse { events: events.iter().map(Into::into).collect(), revision })
}
