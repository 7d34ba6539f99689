//! What the daemon tells those who run it: Prometheus metrics, and a line in the log for each request.

mod links;
mod outcome;
mod plant;
mod request_id;
mod requests;

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::middleware::from_fn_with_state;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::info::Info;
use prometheus_client::registry::Registry;

use crate::daemon::{Handle, now};
use crate::model::Moment;

use requests::Traffic;

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// Cheap to clone.
#[derive(Clone)]
pub struct Monitor {
    daemon: Handle,
    traffic: Arc<Traffic>,
    started_at: Moment,
}

impl Monitor {
    pub fn new(daemon: Handle) -> Self {
        Self { daemon, traffic: Arc::new(Traffic::new()), started_at: now() }
    }

    /// The page that Prometheus scrapes.
    pub fn routes<S>(&self) -> Router<S> {
        Router::new().route("/metrics", get(scrape)).with_state(self.clone())
    }

    /// Has every request to `router` named, counted, timed and logged.
    pub fn observe(&self, router: Router) -> Router {
        router.layer(from_fn_with_state(Arc::clone(&self.traffic), requests::observe))
    }

    /// The plant's figures are read from a snapshot now, so they cost nothing between scrapes and are never stale.
    fn report(&self) -> Result<String, std::fmt::Error> {
        let mut registry = Registry::with_prefix("batchline");
        let version = [("version", env!("CARGO_PKG_VERSION"))];
        registry.register("build", "The version that runs", Info::new(version));
        let started_at = ConstGauge::new(self.started_at.as_millis() / 1000);
        registry.register("start_time_seconds", "When the daemon began to serve, in Unix time", started_at);
        self.traffic.register(&mut registry);
        plant::register_work(&mut registry, &self.daemon.snapshot());
        plant::register_health(&mut registry, self.daemon.health());
        links::register(&mut registry, &self.daemon);
        let mut text = String::new();
        encode(&mut text, &registry).map(|()| text)
    }
}

/// Counting a large backlog would hold up an async thread.
async fn scrape(State(monitor): State<Monitor>) -> Response {
    match tokio::task::spawn_blocking(move || monitor.report()).await {
        Ok(Ok(text)) => ([(CONTENT_TYPE, OPEN_METRICS)], text).into_response(),
        _ => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}
