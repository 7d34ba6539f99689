//! What the gate knows of a request's connection, and what the connection learns of its use.

use std::net::IpAddr;
use std::time::Duration;

use axum::http::HeaderMap;
use tokio::sync::watch;

/// One connection. The server puts a clone into each of its requests.
#[derive(Clone, Debug)]
pub struct Link {
    pub peer: IpAddr,
    pub is_encrypted: bool,
    /// Whether it is over the limit, and was accepted only to be told so.
    pub is_surplus: bool,
    uses: watch::Sender<usize>,
}

/// Keeps a connection from counting as idle.
pub(super) struct Use(watch::Sender<usize>);

impl Link {
    pub fn new(peer: IpAddr, is_encrypted: bool, is_surplus: bool) -> Self {
        Self { peer: peer.to_canonical(), is_encrypted, is_surplus, uses: watch::Sender::new(0) }
    }

    /// Waits until no admitted caller has used the connection for this long. A stranger's requests do not count.
    pub async fn idle_for(&self, span: Duration) {
        let mut uses = self.uses.subscribe();
        while uses.wait_for(|&count| count == 0).await.is_ok()
            && tokio::time::timeout(span, uses.changed()).await.is_ok()
        {}
    }

    /// Whether the browser speaks TLS, to the daemon or to a proxy before it.
    pub fn is_secure(&self, headers: &HeaderMap) -> bool {
        self.is_encrypted || headers.get("x-forwarded-proto").is_some_and(|scheme| scheme == "https")
    }

    pub(super) fn begin_use(&self) -> Use {
        self.uses.send_modify(|count| *count += 1);
        Use(self.uses.clone())
    }
}

impl Drop for Use {
    fn drop(&mut self) {
        self.0.send_modify(|count| *count -= 1);
    }
}
