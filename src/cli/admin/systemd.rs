//! Telling systemd how the daemon is. Without `NOTIFY_SOCKET`, nothing is sent.
//!
//! The protocol is a line in a datagram. The `sd-notify` crate cannot reach an abstract socket.

use std::ffi::OsStr;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::time::Duration;
use std::{env, io, process};

use crate::daemon::Handle;

/// Shown in the log and matched by `BATCHLINE_LOG`, so it does not follow the module's path.
const LOG_TARGET: &str = "batchline::cli::systemd";

/// One late answer must not be enough for a restart.
const PINGS_PER_TIMEOUT: u32 = 4;

/// Reports that the daemon is ready, then that it lives, and returns once it has reported that it is stopping.
pub async fn report(daemon: Handle) {
    notify("READY=1");
    let alive = async { tokio::join!(feed_watchdog(&daemon), show_health(&daemon)) };
    daemon.shutdown().run_until_cancelled(alive).await;
    notify("STOPPING=1");
}

/// Only the writer's answer feeds it. A full disk does not stop that, since a restart would not empty it.
async fn feed_watchdog(daemon: &Handle) {
    let Some(timeout) = watchdog_timeout() else { return };
    while daemon.ping().await.is_ok() {
        notify("WATCHDOG=1");
        tokio::time::sleep(timeout / PINGS_PER_TIMEOUT).await;
    }
}

/// Keeps the line in `systemctl status` up to date.
async fn show_health(daemon: &Handle) {
    let mut faults = daemon.health().watch_store();
    loop {
        let fault = faults.borrow_and_update().clone();
        let status = fault.map_or("serving".into(), |fault| format!("taking no changes: {fault}"));
        notify(&format!("STATUS={}", status.replace('\n', " ")));
        if faults.changed().await.is_err() {
            return;
        }
    }
}

fn watchdog_timeout() -> Option<Duration> {
    let number = |name| env::var(name).ok()?.parse::<u64>().ok();
    let is_ours = number("WATCHDOG_PID").is_none_or(|id| id == u64::from(process::id()));
    number("WATCHDOG_USEC").filter(|&micros| is_ours && micros > 0).map(Duration::from_micros)
}

fn notify(line: &str) {
    let Some(name) = env::var_os("NOTIFY_SOCKET") else { return };
    let send = || {
        let socket = UnixDatagram::unbound()?;
        socket.set_nonblocking(true)?;
        socket.send_to_addr(format!("{line}\n").as_bytes(), &address(&name)?)
    };
    if let Err(error) = send() {
        tracing::warn!(target: LOG_TARGET, %error, "cannot reach systemd at NOTIFY_SOCKET");
    }
}

fn address(name: &OsStr) -> io::Result<SocketAddr> {
    #[cfg(target_os = "linux")]
    if let Some(name) = name.as_encoded_bytes().strip_prefix(b"@") {
        use std::os::linux::net::SocketAddrExt;
        return SocketAddr::from_abstract_name(name);
    }
    SocketAddr::from_pathname(name)
}
