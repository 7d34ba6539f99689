//! Webhooks to a receiver that fails. `tests/links` checks their signatures with the scheme's own library.

use std::fs;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::http::{HeaderMap, StatusCode, Uri};
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use serde_json::Value;
use tokio::net::TcpListener;

use super::until;
use crate::harness::{Daemon, PLANT, orders};
use crate::web::http::assert_shows;

/// It gives every request the status of the moment, and a `Location` on itself.
#[derive(Clone)]
struct Receiver {
    status: Arc<Mutex<StatusCode>>,
    /// The path, the id, the kind and the order of each request.
    seen: Arc<Mutex<Vec<String>>>,
}

impl Receiver {
    async fn listen(&self) -> u16 {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let port = listener.local_addr().unwrap().port();
        let Self { status, seen } = self.clone();
        let router = Router::new().fallback(async move |uri: Uri, headers: HeaderMap, body: String| {
            let body: Value = serde_json::from_str(&body).unwrap_or_default();
            let id = headers["webhook-id"].to_str().unwrap();
            seen.lock().unwrap().push(format!("{uri} {id} {} {}", body["type"], body["data"]["orderId"]));
            (*status.lock().unwrap(), [("location", "/elsewhere")])
        });
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                let service = TowerToHyperService::new(router.clone());
                tokio::spawn(
                    hyper::server::conn::http1::Builder::new()
                        .serve_connection(TokioIo::new(stream), service),
                );
            }
        });
        port
    }

    fn seen(&self) -> Vec<String> {
        self.seen.lock().unwrap().clone()
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_event_is_sent_until_it_is_taken_and_no_later_one_passes_it() {
    let receiver = Receiver { status: Arc::new(StatusCode::TEMPORARY_REDIRECT.into()), seen: Arc::default() };
    let port = receiver.listen().await;
    let mut daemon = Daemon::start();
    daemon.submit(orders(4)).await.unwrap();
    daemon.cancel("WO-0").await.unwrap();
    let webhook = format!(
        "[[webhooks]]\nname = 'erp'\nurl = 'http://127.0.0.1:{port}/hook?key=1'\nsecret_file = 'secret'\nevents = ['order-cancelled']"
    );
    fs::write(daemon.folder.path().join("secret"), format!("whsec_{}", "abcd".repeat(8))).unwrap();
    fs::write(daemon.folder.path().join("plant.toml"), format!("{PLANT}{webhook}")).unwrap();
    daemon.restart();

    daemon.cancel("WO-1").await.unwrap();
    daemon.submit(orders(5)[4..].to_vec()).await.unwrap();
    daemon.cancel("WO-2").await.unwrap();
    until(|| (receiver.seen().len() >= 2).then_some(())).await;
    assert_shows(
        &daemon.page("/"),
        &["“webhook erp” has been away", "is 3 events behind", "which is not followed"],
    );
    let metrics = ["link_away{link=\"webhook erp\"} 1", "link_events_behind{link=\"webhook erp\"} 3"];
    assert_shows(&daemon.page("/metrics"), &metrics);

    daemon.restart();
    *receiver.status.lock().unwrap() = StatusCode::OK;
    until(|| daemon.page("/metrics").contains("link_events_behind{link=\"webhook erp\"} 0").then_some(()))
        .await;
    let mut seen = receiver.seen();
    seen.dedup();
    let cancelled = |revision, order| format!("/hook?key=1 event-{revision} \"order-cancelled\" \"{order}\"");
    assert_eq!(seen, [cancelled(6, "WO-1"), cancelled(8, "WO-2")]);
    assert!(!daemon.page("/").contains("has been away"));
}
