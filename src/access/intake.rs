//! Bounds on a request's body, in size and in time.

use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use futures_util::{StreamExt, TryStreamExt, stream};
use tokio::sync::mpsc;
use tokio::time::{Instant, timeout_at};

use super::{Denial, is_grpc};

/// A gRPC message begins with a flag and its length.
pub const GRPC_PREFIX_BYTES: usize = 5;

/// Makes the body fail at either bound. The receiver then has the reason, which the handler would garble.
pub(super) fn bound(
    request: Request,
    most: usize,
    patience: Duration,
) -> Result<(Request, mpsc::Receiver<Denial>), Denial> {
    let is_grpc = is_grpc(&request);
    let room = if is_grpc { most + GRPC_PREFIX_BYTES } else { most };
    if request.body().size_hint().lower() > room as u64 {
        return Err(Denial::TooLarge { most });
    }
    let deadline = Instant::now() + patience;
    let (report, breach) = mpsc::channel(1);
    let request = request.map(|body| {
        let chunks =
            stream::try_unfold((body.into_data_stream(), 0), move |(mut chunks, taken)| async move {
                let next =
                    timeout_at(deadline, chunks.next()).await.map_err(|_| Denial::TooSlow(patience))?;
                let length = match &next {
                    Some(Ok(chunk)) if is_grpc && taken == 0 && announced(chunk) > most => None,
                    Some(Ok(chunk)) => Some(taken + chunk.len()).filter(|&length| length <= room),
                    _ => Some(taken),
                };
                let length = length.ok_or(Denial::TooLarge { most })?;
                Ok(next.map(|chunk| (chunk, (chunks, length))))
            });
        let chunks = chunks.inspect_err(move |denial: &Denial| drop(report.try_send(denial.clone())));
        Body::from_stream(chunks.map(|chunk| chunk.map_err(axum::Error::new).flatten()))
    });
    Ok((request, breach))
}

fn announced(first_chunk: &Bytes) -> usize {
    match first_chunk.first_chunk::<GRPC_PREFIX_BYTES>() {
        Some(&[_, length @ ..]) => u32::from_be_bytes(length) as usize,
        None => 0,
    }
}
