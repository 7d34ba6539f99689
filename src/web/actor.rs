//! Who is acting.

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;

use crate::access::Caller;
use crate::daemon::Handle;

/// The name under which the event log records a command that no station may give.
pub struct Actor(pub Arc<str>);

impl FromRequestParts<Handle> for Actor {
    type Rejection = Infallible;

    async fn from_request_parts(request: &mut Parts, _: &Handle) -> Result<Self, Infallible> {
        Ok(Self(Caller::of(&request.extensions).name))
    }
}

impl FromRequestParts<Handle> for Caller {
    type Rejection = Infallible;

    async fn from_request_parts(request: &mut Parts, _: &Handle) -> Result<Self, Infallible> {
        Ok(Self::of(&request.extensions))
    }
}
