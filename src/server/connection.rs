//! One connection, from its handshake until it is closed, idle or dead.

use std::io;
use std::pin::pin;
use std::time::Duration;

use axum::body::Body;
use axum::http::{Request, Version};
use axum::{BoxError, Router};
use hyper::body::Incoming;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use hyper_util::service::TowerToHyperService;
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;

use crate::access::{Limits, Link};

use super::unread::DrainedBody;

const HANDSHAKE_PATIENCE: Duration = Duration::from_secs(10);
const CALLS_AT_ONCE: u32 = 2048;
/// Past this, h2 takes a client for hostile and closes its connection. Its own limit is 20 unread cancellations,
/// which one burst of expired deadlines passes.
const CANCELLATIONS: usize = 8 * CALLS_AT_ONCE as usize;
/// A terminal that lost power is noticed after one interval and one timeout.
const PING_INTERVAL: Duration = Duration::from_secs(30);
const PING_TIMEOUT: Duration = Duration::from_secs(20);
/// How long closing waits for a client, since one that has stopped reading would hold it for ever.
const GRACE: Duration = Duration::from_secs(2);

pub(super) struct Connection {
    pub link: Link,
    /// How long it may be idle.
    pub patience: Duration,
    pub limits: Limits,
    pub router: Router,
    pub shutdown: CancellationToken,
}

impl Connection {
    pub async fn serve(self, socket: TcpStream, tls: Option<TlsAcceptor>) -> Result<(), BoxError> {
        tune(&socket)?;
        let Some(tls) = tls else { return self.speak_http(socket).await };
        let handshake = timeout(HANDSHAKE_PATIENCE.min(self.patience), tls.accept(socket));
        let Some(stream) = self.shutdown.run_until_cancelled(handshake).await else { return Ok(()) };
        self.speak_http(stream??).await
    }

    async fn speak_http(
        self,
        io: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    ) -> Result<(), BoxError> {
        let mut http = Builder::new(TokioExecutor::new());
        http.http2()
            .timer(TokioTimer::new())
            .max_concurrent_streams(CALLS_AT_ONCE)
            .max_pending_accept_reset_streams(CANCELLATIONS)
            .max_local_error_reset_streams(CANCELLATIONS)
            .keep_alive_interval(PING_INTERVAL)
            .keep_alive_timeout(PING_TIMEOUT);
        let router = TowerToHyperService::new(self.router);
        let link = self.link.clone();
        let service = service_fn(move |request: Request<Incoming>| {
            let mut request = request.map(Body::new);
            request.extensions_mut().insert(link.clone());
            if request.version() < Version::HTTP_2 {
                request = request.map(|body| Body::new(DrainedBody::new(body, self.limits)));
            }
            router.call(request)
        });
        let mut serving = pin!(http.serve_connection(TokioIo::new(io), service));
        tokio::select! {
            ended = &mut serving => return ended,
            () = self.link.idle_for(self.patience) => {}
            () = self.shutdown.cancelled() => {}
        }
        serving.as_mut().graceful_shutdown();
        // A call that crossed the farewell on the wire may still finish, unless the daemon is stopping.
        let grace = async {
            self.shutdown.run_until_cancelled(self.link.idle_for(GRACE)).await;
            if self.shutdown.is_cancelled() {
                tokio::time::sleep(GRACE).await;
                tracing::info!(peer = %self.link.peer, "stopped waiting for a connection that is still open");
            }
        };
        tokio::select! {
            ended = serving => ended,
            () = grace => Ok(()),
        }
    }
}

/// HTTP/1.1 has no pings, so TCP must notice a peer that has gone or has stopped reading.
fn tune(socket: &TcpStream) -> io::Result<()> {
    socket.set_nodelay(true)?;
    let socket = SockRef::from(socket);
    #[cfg(target_os = "linux")]
    socket.set_tcp_user_timeout(Some(PING_INTERVAL + PING_TIMEOUT))?;
    socket.set_tcp_keepalive(&TcpKeepalive::new().with_time(PING_INTERVAL))
}
