//! The operating system's requests to stop.

use std::io;

use tokio_util::sync::CancellationToken;

/// A token that SIGTERM or Ctrl-C cancels, from the moment that this returns.
pub fn shutdown_token() -> io::Result<CancellationToken> {
    let (token, request) = (CancellationToken::new(), stop_request()?);
    let canceller = token.clone();
    tokio::spawn(async move {
        request.await;
        tracing::info!("stopping");
        canceller.cancel();
    });
    Ok(token)
}

#[cfg(unix)]
fn stop_request() -> io::Result<impl Future<Output = Option<()>>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            received = terminate.recv() => received,
            received = interrupt.recv() => received,
        }
    })
}

#[cfg(windows)]
fn stop_request() -> io::Result<impl Future<Output = Option<()>>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { interrupt.recv().await })
}
