//! A caller's deadline. tonic enforces one only in its own server.

use std::time::Duration;

use axum::body::Body;
use axum::extract::Request;
use axum::http::HeaderName;
use axum::middleware::Next;
use axum::response::Response;
use futures_util::FutureExt;
use tokio::time::{Instant, sleep_until, timeout_at};
use tonic::{Code, Status};

use super::status::{status, trailers};
use crate::access::Watched;

pub(super) const HEADER: HeaderName = HeaderName::from_static("grpc-timeout");

/// Gives up the call, or ends its stream, once the time is over. A change that is under way is still made.
pub(super) async fn enforce(request: Request, next: Next) -> Response {
    let allowed = request.headers().get(HEADER).and_then(|value| read(value.to_str().ok()?));
    let Some(deadline) = allowed.and_then(|allowed| Instant::now().checked_add(allowed)) else {
        return next.run(request).await;
    };
    let Ok(response) = timeout_at(deadline, next.run(request)).await else { return exceeded().into_http() };
    let cut = sleep_until(deadline).map(|()| trailers(&exceeded())).boxed();
    response.map(|body| Body::new(Watched { open: Some((body, cut)), _place: () }))
}

fn exceeded() -> Status {
    status(
        Code::DeadlineExceeded,
        "DEADLINE_EXCEEDED",
        "the call's deadline has passed; allow more time, and send it again",
    )
}

fn read(text: &str) -> Option<Duration> {
    let (count, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_hours(1),
        "M" => Duration::from_mins(1),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(count.parse().ok()?)
}
