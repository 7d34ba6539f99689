//! The operating system's requests to stop, and to reload.

use std::io;

use tokio_util::sync::CancellationToken;

use crate::daemon::Handle;

/// A token that SIGTERM or Ctrl-C cancels, from the moment that this returns.
pub fn shutdown_token() -> io::Result<CancellationToken> {
    let token = CancellationToken::new();
    let request = stop_request()?;
    let canceller = token.clone();
    tokio::spawn(async move {
        request.await;
        tracing::info!("stopping");
        canceller.cancel();
    });
    Ok(token)
}

/// Reloads the config at each SIGHUP, from the moment that this returns.
#[cfg(unix)]
pub fn reload_on_hangup(daemon: Handle) -> io::Result<()> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut hangups = signal(SignalKind::hangup())?;
    tokio::spawn(async move {
        while hangups.recv().await.is_some() {
            // The daemon logs the outcome, and there is nobody else to tell.
            let _ = daemon.reload("SIGHUP".into()).await;
        }
    });
    Ok(())
}

/// Windows has no such signal; `batchline reload` does the same.
#[cfg(windows)]
pub fn reload_on_hangup(_: Handle) -> io::Result<()> {
    Ok(())
}

/// Turns a limit on file size into a failed write, as a full disk is. By default it ends the process.
pub fn survive_file_size_limit() -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    {
        use tokio::signal::unix::{SignalKind, signal};
        const SIGXFSZ: i32 = 25;
        // The handler stays for the life of the process.
        drop(signal(SignalKind::from_raw(SIGXFSZ))?);
    }
    Ok(())
}

#[cfg(unix)]
fn stop_request() -> io::Result<impl Future<Output = Option<()>>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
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
