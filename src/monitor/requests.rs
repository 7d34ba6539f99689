//! Counts, times and logs requests. Nothing that a caller sent reaches a label, and only its id reaches the log.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Instant;

use axum::body::Body;
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use http_body_util::BodyExt;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;
use tracing::Level;

use crate::access::{Action, Link};

use super::outcome::{RequestOutcome, Verdict};
use super::request_id::RequestId;

const SECONDS: [f64; 11] = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 2.5, 10.0];

type Label<T = &'static str> = (&'static str, T);

/// The metrics of requests, by method.
pub(super) struct Traffic {
    answered: Family<[Label<String>; 2], Counter>,
    durations: Family<[Label; 1], Histogram>,
    watchers: Family<[Label; 1], Gauge>,
}

/// A request under way. It is recorded when dropped, so one whose caller has left counts too.
struct Exchange {
    traffic: Arc<Traffic>,
    id: RequestId,
    action: Action,
    peer: Option<IpAddr>,
    began: Instant,
    outcome: RequestOutcome,
}

/// Counts as one watcher until it is dropped.
struct Watcher(Gauge);

pub(super) async fn observe(State(traffic): State<Arc<Traffic>>, request: Request, next: Next) -> Response {
    let mut exchange = Exchange {
        traffic,
        id: RequestId::of(request.headers()),
        action: Action::of(request.method(), request.uri().path()),
        peer: request.extensions().get::<Link>().map(|link| link.peer),
        began: Instant::now(),
        outcome: RequestOutcome::abandoned(),
    };
    let mut response = next.run(request).await;
    exchange.outcome = RequestOutcome::of(&response);
    exchange.id.stamp(response.headers_mut());
    if exchange.action.is_stream && exchange.outcome.verdict == Verdict::Served {
        let watcher = exchange.traffic.watcher(exchange.action);
        return response.map(|body| watcher.lasting_as_long_as(body));
    }
    response
}

impl Traffic {
    pub fn new() -> Self {
        let durations = Family::<_, Histogram>::new_with_constructor(|| Histogram::new(SECONDS));
        let traffic = Self { answered: Family::default(), durations, watchers: Family::default() };
        // An alert must be able to see that nobody is watching.
        Action::all().filter(|action| action.is_stream).for_each(|action| drop(traffic.watcher(action)));
        traffic
    }

    pub fn register(&self, registry: &mut Registry) {
        registry.register("requests", "Calls and page requests", self.answered.clone());
        registry.register("request_duration_seconds", "Time until a reply began", self.durations.clone());
        registry.register("watchers", "Streams that are open", self.watchers.clone());
    }

    fn watcher(&self, action: Action) -> Watcher {
        let gauge = self.watchers.get_or_create_owned(&[("method", action.name)]);
        gauge.inc();
        Watcher(gauge)
    }
}

impl Drop for Exchange {
    fn drop(&mut self) {
        let Self { traffic, id, action, peer, began, outcome } = &*self;
        let method = action.name;
        let took = began.elapsed();
        traffic.answered.get_or_create(&[("method", method.into()), ("code", outcome.code.clone())]).inc();
        traffic.durations.get_or_create(&[("method", method)]).observe(took.as_secs_f64());

        // A level must be a constant.
        macro_rules! log {
            ($level:expr) => {
                tracing::event!(
                    $level,
                    request_id = %id.0,
                    method,
                    code = %outcome.code,
                    millis = took.as_micros() as f64 / 1000.0,
                    peer = peer.map(tracing::field::display),
                    caller = outcome.caller.as_deref(),
                    error = outcome.error.as_deref(),
                    "request"
                )
            };
        }
        match outcome.verdict {
            Verdict::Served if action.only_reads => log!(Level::DEBUG),
            Verdict::Served | Verdict::Refused => log!(Level::INFO),
            Verdict::Failed => log!(Level::WARN),
        }
    }
}

impl Watcher {
    fn lasting_as_long_as(self, body: Body) -> Body {
        Body::new(body.map_frame(move |frame| {
            let _held = &self;
            frame
        }))
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.0.dec();
    }
}
