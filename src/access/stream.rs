//! A reply that lasts: it keeps its place under the limits until it ends, and it ends with its token.

use std::pin::Pin;
use std::task::{Context, Poll};

use axum::body::{Body, Bytes};
use axum::http::HeaderMap;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use hyper::body::Frame;

pub struct Watched<Place> {
    /// The reply, and what cuts it short with these trailers, if any. Absent once that has happened.
    pub open: Option<(Body, BoxFuture<'static, Option<HeaderMap>>)>,
    pub _place: Place,
}

impl<Place: Unpin> hyper::body::Body for Watched<Place> {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let Some((body, cut)) = &mut self.open else { return Poll::Ready(None) };
        let Poll::Ready(trailers) = cut.poll_unpin(context) else {
            return Pin::new(body).poll_frame(context);
        };
        self.open = None;
        Poll::Ready(trailers.map(|trailers| Ok(Frame::trailers(trailers))))
    }

    /// A gRPC refusal is headers alone, which clients recognise by the stream ending with them.
    fn is_end_stream(&self) -> bool {
        self.open.as_ref().is_none_or(|(body, _)| body.is_end_stream())
    }
}
