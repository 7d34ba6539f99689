//! Who is acting.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use tonic::transport::server::TcpConnectInfo;

use crate::daemon::Handle;

use super::Failure;

/// The name under which the event log records a command: the browser's address.
pub struct Actor(pub Arc<str>);

impl FromRequestParts<Handle> for Actor {
    type Rejection = Failure;

    async fn from_request_parts(request: &mut Parts, _: &Handle) -> Result<Self, Failure> {
        let peer = request.extensions.get::<TcpConnectInfo>().and_then(TcpConnectInfo::remote_addr);
        Ok(Self(peer.map_or_else(|| "unknown".into(), |peer| peer.ip().to_string().into())))
    }
}
