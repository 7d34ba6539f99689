//! Reading the rest of a request that was answered before all of it had arrived.
//!
//! HTTP/1.1 can stop a body only by closing the connection. A client that is still sending then fails, and never
//! reads the answer.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use futures_util::StreamExt;
use hyper::body::{Frame, SizeHint};
use tokio::runtime::Handle;
use tokio::time::timeout;

use crate::access::Limits;

/// By how much a body may pass the limit on size, and its sender still be told so.
const EXCESS_BYTES: usize = 64 << 20;
/// A client that sends nothing for this long has seen the answer, or has gone.
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// A request's body, whose unread rest is discarded as it arrives.
pub(super) struct DrainedBody {
    body: Body,
    limits: Limits,
}

impl DrainedBody {
    pub fn new(body: Body, limits: Limits) -> Self {
        Self { body, limits }
    }
}

impl HttpBody for DrainedBody {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        Pin::new(&mut self.body).poll_frame(context)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for DrainedBody {
    /// A task of its own, so that the answer does not wait for the rest.
    fn drop(&mut self) {
        if !self.body.is_end_stream()
            && let Ok(runtime) = Handle::try_current()
        {
            let rest = std::mem::take(&mut self.body);
            let most_bytes = self.limits.message_bytes.saturating_add(EXCESS_BYTES);
            runtime.spawn(timeout(self.limits.idle_timeout, discard(rest, most_bytes)));
        }
    }
}

async fn discard(body: Body, most_bytes: usize) {
    let mut chunks = body.into_data_stream();
    let mut room = most_bytes;
    while room > 0
        && let Ok(Some(Ok(chunk))) = timeout(LONGEST_PAUSE, chunks.next()).await
    {
        room = room.saturating_sub(chunk.len());
    }
}
