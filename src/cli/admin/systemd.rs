//! Telling systemd how the daemon is. Without `NOTIFY_SOCKET`, nothing is sent.

use sd_notify::NotifyState::{self, Ready, Status, Stopping, Watchdog};

use crate::daemon::Handle;

/// Shown in the log and matched by `BATCHLINE_LOG`, so it does not follow the module's path.
const LOG_TARGET: &str = "batchline::cli::systemd";

/// One late answer must not be enough for a restart.
const PINGS_PER_TIMEOUT: u32 = 4;

/// Reports that the daemon is ready, then that it lives, and returns once it has reported that it is stopping.
pub async fn report(daemon: Handle) {
    notify(&[Ready]);
    let alive = async { tokio::join!(feed_watchdog(&daemon), show_health(&daemon)) };
    daemon.shutdown().run_until_cancelled(alive).await;
    notify(&[Stopping]);
}

/// Only the writer's answer feeds it. A full disk does not stop that, since a restart would not empty it.
async fn feed_watchdog(daemon: &Handle) {
    let Some(timeout) = sd_notify::watchdog_enabled() else { return };
    while daemon.ping().await.is_ok() {
        notify(&[Watchdog]);
        tokio::time::sleep(timeout / PINGS_PER_TIMEOUT).await;
    }
}

/// Keeps the line in `systemctl status` up to date.
async fn show_health(daemon: &Handle) {
    let mut faults = daemon.health().watch_store();
    loop {
        let fault = faults.borrow_and_update().clone();
        let status = fault.map_or("serving".into(), |fault| format!("taking no changes: {fault}"));
        notify(&[Status(&status.replace('\n', " "))]);
        if faults.changed().await.is_err() {
            return;
        }
    }
}

fn notify(states: &[NotifyState<'_>]) {
    if let Err(error) = sd_notify::notify(states) {
        tracing::warn!(target: LOG_TARGET, %error, "cannot reach systemd at NOTIFY_SOCKET");
    }
}
