//! What the daemon tells systemd, heard on a socket of the test's own.

use std::time::{Duration, Instant};

use sqlx::Connection;
use tempfile::TempDir;
use tokio::net::UnixDatagram;

use super::lock_database;
use crate::harness::{Daemon, PLANT, order, soon};

const WATCHDOG: &str = "WATCHDOG=1";

struct Manager {
    socket: UnixDatagram,
    _folder: TempDir,
}

impl Manager {
    fn start(watchdog: Option<Duration>) -> (Self, Daemon) {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("notify");
        let socket = UnixDatagram::bind(&path).unwrap();
        let timeout = watchdog.map(|timeout| ("WATCHDOG_USEC", timeout.as_micros().to_string()));
        let daemon = Daemon::launched(PLANT, |serve| serve.env("NOTIFY_SOCKET", &path).envs(timeout));
        (Self { socket, _folder: folder }, daemon)
    }

    async fn next(&self) -> String {
        let mut message = [0; 1024];
        let length = soon(self.socket.recv(&mut message)).await.unwrap();
        String::from_utf8_lossy(&message[..length]).trim_end().into()
    }

    async fn hears(&self, start: &str) {
        soon(async { while !self.next().await.starts_with(start) {} }).await;
    }
}

#[tokio::test]
async fn the_daemon_says_when_it_is_ready_and_when_it_stops() {
    let (manager, mut daemon) = Manager::start(None);
    assert_eq!([manager.next().await, manager.next().await], ["READY=1", "STATUS=serving"]);
    assert!(daemon.terminate().await.success());
    assert_eq!(manager.next().await, "STOPPING=1");
}

/// A lock on the database holds the writer in one commit for two seconds, while the rest of the daemon runs on.
#[tokio::test]
async fn the_watchdog_goes_unfed_while_the_writer_is_stuck_but_not_once_it_has_failed() {
    let timeout = Duration::from_millis(100);
    let (manager, daemon) = Manager::start(Some(timeout));
    manager.hears(WATCHDOG).await;
    let lock = lock_database(&daemon).await;

    let (began, mut fed) = (Instant::now(), 0);
    let listen = async {
        while manager.next().await == WATCHDOG {
            fed += 1;
        }
    };
    let (submitted, ()) = tokio::join!(daemon.submit(vec![order("a", 5)]), listen);
    assert!(submitted.is_err());
    assert!(timeout * fed < began.elapsed(), "fed {fed} times, which would have kept systemd content");

    manager.hears(WATCHDOG).await;
    lock.close().await.unwrap();
    manager.hears("STATUS=serving").await;
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn an_abstract_socket_is_reached() {
    use std::os::linux::net::SocketAddrExt;

    let name = format!("batchline-test-{}", std::process::id());
    let address = std::os::unix::net::SocketAddr::from_abstract_name(&name).unwrap();
    let socket = std::os::unix::net::UnixDatagram::bind_addr(&address).unwrap();
    socket.set_nonblocking(true).unwrap();
    let manager =
        Manager { socket: UnixDatagram::from_std(socket).unwrap(), _folder: TempDir::new().unwrap() };
    let _daemon = Daemon::launched(PLANT, |serve| serve.env("NOTIFY_SOCKET", format!("@{name}")));
    assert_eq!(manager.next().await, "READY=1");
}
