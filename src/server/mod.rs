//! The one port: TCP, TLS and HTTP for both edges.

mod connection;
mod entrance;
mod tls;
mod unread;

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use axum::Router;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use crate::access::Link;
use crate::daemon::Handle;
use crate::monitor::Monitor;
use crate::{grpc, web};

use connection::Connection;
pub use entrance::Entrance;
pub use tls::Tls;

/// Connections over the limit that may wait to be told so. Any more are closed at once.
const SURPLUS_CONNECTIONS: usize = 64;
const SURPLUS_PATIENCE: Duration = Duration::from_secs(2);
/// Accepting fails when the process has no file left, which a busy loop would not mend.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// Serves the API and the pages until `shutdown` is cancelled and the calls under way have ended, or had their grace.
pub async fn serve(
    listener: TcpListener,
    entrance: Entrance,
    daemon: Handle,
    shutdown: CancellationToken,
) -> Result<()> {
    let gate = &entrance.gate;
    let monitor = Monitor::new(daemon.clone());
    let pages = web::router(daemon.clone(), Arc::clone(gate), &monitor);
    let routes = grpc::router(daemon, Arc::clone(gate), pages, shutdown.clone()).await;
    let (router, report_health) = routes.context("cannot describe the API for reflection")?;
    let mut connections = JoinSet::new();
    tokio::select! {
        () = accept(listener, &entrance, monitor.observe(router), &shutdown, &mut connections) => {}
        () = gate.follow_tokens() => {}
        () = report_health => {}
    }
    while connections.join_next().await.is_some() {}
    Ok(())
}

/// Does nothing here that waits for a client, so that a slow one holds up nobody.
async fn accept(
    listener: TcpListener,
    Entrance { gate, tls }: &Entrance,
    router: Router,
    shutdown: &CancellationToken,
    connections: &mut JoinSet<()>,
) {
    let places = Arc::new(Semaphore::new(gate.limits.connections));
    let surplus_places = Arc::new(Semaphore::new(SURPLUS_CONNECTIONS));
    loop {
        let (socket, peer) = match listener.accept().await {
            Ok(accepted) => accepted,
            Err(error) => {
                tracing::warn!(%error, "cannot accept a connection");
                tokio::time::sleep(ACCEPT_PAUSE).await;
                continue;
            }
        };
        while connections.try_join_next().is_some() {}
        let place = Arc::clone(&places).try_acquire_owned();
        let is_surplus = place.is_err();
        let Ok(place) = place.or_else(|_| Arc::clone(&surplus_places).try_acquire_owned()) else { continue };
        let connection = Connection {
            link: Link::new(peer.ip(), tls.is_some(), is_surplus),
            patience: if is_surplus { SURPLUS_PATIENCE } else { gate.limits.idle_timeout },
            limits: gate.limits,
            router: router.clone(),
            shutdown: shutdown.clone(),
        };
        let tls = tls.as_ref().map(Tls::acceptor);
        connections.spawn(async move {
            if let Err(error) = connection.serve(socket, tls).await {
                tracing::debug!(%peer, %error, "lost a connection");
            }
            drop(place);
        });
    }
}
