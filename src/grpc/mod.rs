//! The gRPC edge: requests become commands for the daemon, and its answers become messages.

mod dispatch;
mod dispatch_watcher;
mod health;
mod order_events;
mod order_list;
mod order_update;
mod orders;
mod page;
mod plan_pages;
mod plans;
mod plant;
mod request;
mod status;

use std::time::Duration;

use anyhow::Context;
use axum::extract::Request;
use axum::http::header::CONTENT_TYPE;
use axum::middleware::{Next, from_fn};
use axum::response::Response;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;
use tonic_health::server::{HealthReporter, HealthService};

use crate::daemon::Handle;
use crate::wire::v1;
use crate::wire::v1::dispatch_service_server::DispatchServiceServer;
use crate::wire::v1::order_service_server::OrderServiceServer;
use crate::wire::v1::plan_service_server::PlanServiceServer;
use crate::wire::v1::plant_service_server::PlantServiceServer;

/// Room for a full call of orders with generous labels.
const REQUEST_BYTES: usize = 16 << 20;
const STREAMS_PER_CONNECTION: u32 = 2048;
/// A terminal that lost power is noticed after one interval and one timeout.
const PING_INTERVAL: Duration = Duration::from_secs(30);
const PING_TIMEOUT: Duration = Duration::from_secs(20);
/// How long shutdown waits for clients, since one that has stopped reading would hold it for ever.
const GRACE: Duration = Duration::from_secs(2);

type Reply<T> = Result<tonic::Response<T>, tonic::Status>;
type Replies<T> = futures_util::stream::BoxStream<'static, Result<T, tonic::Status>>;

/// Serves the API, and `pages` at every other path,
/// until `shutdown` is cancelled and the calls under way have ended, or had their grace.
pub async fn serve(
    listener: TcpListener,
    daemon: Handle,
    pages: axum::Router,
    shutdown: CancellationToken,
) -> anyhow::Result<()> {
    let health = health::serving().await;
    let router = router(daemon.clone(), health.clone()).context("cannot describe the API for reflection")?;
    let router = router.fallback_service(pages.layer(from_fn(refuse_unknown_service)));
    let serving = Server::builder()
        .accept_http1(true)
        .max_concurrent_streams(STREAMS_PER_CONNECTION)
        .http2_keepalive_interval(Some(PING_INTERVAL))
        .http2_keepalive_timeout(Some(PING_TIMEOUT))
        .add_routes(router.into())
        .serve_with_incoming_shutdown(
            TcpIncoming::from(listener).with_nodelay(Some(true)),
            health::report(health, daemon, &shutdown),
        );
    let grace = async {
        shutdown.cancelled().await;
        tokio::time::sleep(GRACE).await;
    };
    tokio::select! {
        served = serving => served.context("the gRPC server failed")?,
        () = grace => tracing::info!("stopped waiting for the connections that are still open"),
    }
    Ok(())
}

/// A gRPC client could make nothing of a page.
async fn refuse_unknown_service(request: Request, pages: Next) -> Response {
    match request.headers().get(CONTENT_TYPE) {
        Some(kind) if kind.as_bytes().starts_with(b"application/grpc") => {
            tonic::Status::unimplemented("there is no such service; reflection lists them").into_http()
        }
        _ => pages.run(request).await,
    }
}

fn router(daemon: Handle, health: HealthReporter) -> Result<axum::Router, tonic_reflection::server::Error> {
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(v1::FILE_DESCRIPTOR_SET)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
            // Tools such as grpcurl need these to show an error's details.
            .register_encoded_file_descriptor_set(tonic_types::pb::FILE_DESCRIPTOR_SET)
    };
    let orders = OrderServiceServer::new(orders::Orders(daemon.clone()));
    let plans = PlanServiceServer::new(plans::Plans::new(daemon.clone()));
    let health = HealthService::from_health_reporter(health);
    let routes = Routes::new(orders.max_decoding_message_size(REQUEST_BYTES))
        .add_service(plans.max_decoding_message_size(REQUEST_BYTES))
        .add_service(DispatchServiceServer::new(dispatch::Dispatcher(daemon.clone())))
        .add_service(PlantServiceServer::new(plant::Plants(daemon)))
        .add_service(tonic_health::pb::health_server::HealthServer::new(health))
        .add_service(reflection().build_v1()?)
        .add_service(reflection().build_v1alpha()?);
    Ok(routes.into_axum_router())
}
