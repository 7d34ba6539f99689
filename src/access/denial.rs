//! Why the gate turned a request away.

use std::sync::Arc;
use std::time::Duration;

use super::{Right, Role};

/// Each edge puts this into its own terms. None of them quotes a token.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Denial {
    #[error("another site sent this request, so nothing was done; use batchline's own pages")]
    OtherSite,
    #[error(
        "the page at {origin:?} sent this request, but it arrived for {host:?}, so nothing was done; \
         have the proxy pass on the browser's Host header with its port, which in nginx is $http_host and not $host"
    )]
    HostChanged { origin: String, host: String },
    #[error(
        "this daemon does not answer to the name {0:?}; use its IP address, or add the name to access.hosts"
    )]
    UnknownHost(String),
    #[error("there is no such call, or it has no access rule")]
    NoRule,
    #[error("this daemon needs a token; `batchline token create` makes one")]
    NoToken,
    #[error("the token is not known, or has been revoked; `batchline token create` makes a new one")]
    UnknownToken,
    #[error("the token {0:?} has expired; revoke it, and make a new one with `batchline token create`")]
    ExpiredToken(Arc<str>),
    #[error("the daemon cannot read its token file, and admits nobody until it can; its log has the cause")]
    TokensUnreadable,
    #[error("the token {name:?} has the role {role}; this takes the role {}", holders(*right))]
    WrongRole { name: Arc<str>, role: Role, right: Right },
    #[error("the daemon is at its limit of {most} {key}; try again later, or raise limits.{key}")]
    Full { key: &'static str, most: usize },
    #[error("the request has over {most} bytes; send less at a time, or raise limits.message_bytes")]
    TooLarge { most: usize },
    #[error("the request did not arrive whole within {0:?}; send it again, or raise limits.idle_timeout")]
    TooSlow(Duration),
}

fn holders(right: Right) -> String {
    let names: Vec<_> = Role::ALL.iter().filter(|role| role.holds(right)).map(|role| role.name()).collect();
    names.join(" or ")
}
