//! The gRPC edge: requests become commands for the daemon, and its answers become messages.

mod blocks;
mod connect;
mod deadline;
mod dies;
mod dispatch;
mod dispatch_lists;
mod dispatch_watcher;
mod guard;
mod health;
mod history;
mod order_events;
mod order_import;
mod order_list;
mod order_message;
mod order_update;
mod orders;
mod page;
mod plan_pages;
mod plans;
mod plant;
pub mod report;
mod request;
mod status;
mod steering;

use std::sync::Arc;

use axum::Router;
use axum::middleware::{from_fn, from_fn_with_state};
use tokio_util::sync::CancellationToken;
use tonic::codec::CompressionEncoding;
use tonic::service::Routes;
use tonic_health::server::HealthService;

use crate::access::Gate;
use crate::daemon::Handle;
use crate::wire::v1;
use crate::wire::v1::die_service_server::DieServiceServer;
use crate::wire::v1::dispatch_service_server::DispatchServiceServer;
use crate::wire::v1::history_service_server::HistoryServiceServer;
use crate::wire::v1::order_service_server::OrderServiceServer;
use crate::wire::v1::plan_service_server::PlanServiceServer;
use crate::wire::v1::plant_service_server::PlantServiceServer;

pub use connect::error_body;
pub use dispatch_watcher::Watcher;
pub use status::{invalid, status};

type Reply<T> = Result<tonic::Response<T>, tonic::Status>;
type Replies<T> = futures_util::stream::BoxStream<'static, Result<T, tonic::Status>>;

/// The API, with `pages` at every other path, and the work of reporting health, which ends at `shutdown`.
pub async fn router(
    daemon: Handle,
    gate: Arc<Gate>,
    pages: Router,
    shutdown: CancellationToken,
) -> Result<(Router, impl Future<Output = ()>), tonic_reflection::server::Error> {
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(v1::FILE_DESCRIPTOR_SET)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
            // Tools such as grpcurl need these to show an error's details.
            .register_encoded_file_descriptor_set(tonic_types::pb::FILE_DESCRIPTOR_SET)
    };
    let orders = OrderServiceServer::new(orders::Orders(daemon.clone()));
    let plans = PlanServiceServer::new(plans::Plans::new(daemon.clone()));
    let dispatch = DispatchServiceServer::new(dispatch::Dispatcher::new(daemon.clone()));
    let plants = PlantServiceServer::new(plant::Plants(daemon.clone()));
    let dies = DieServiceServer::new(dies::Dies(daemon.clone()));
    let history = HistoryServiceServer::new(history::Histories(daemon.clone()));
    let reporter = health::serving().await;
    let health = HealthService::from_health_reporter(reporter.clone());
    let most = gate.limits.message_bytes;
    // The services share no trait for these settings. tonic applies the limit to a message once it is unpacked.
    macro_rules! bounded {
        ($service:expr) => {
            $service.accept_compressed(CompressionEncoding::Gzip).max_decoding_message_size(most)
        };
    }
    let router = Routes::new(bounded!(orders))
        .add_service(bounded!(plans))
        .add_service(bounded!(dispatch))
        .add_service(bounded!(plants))
        .add_service(bounded!(dies))
        .add_service(bounded!(history))
        .add_service(bounded!(tonic_health::pb::health_server::HealthServer::new(health)))
        .add_service(bounded!(reflection().build_v1()?))
        .add_service(bounded!(reflection().build_v1alpha()?))
        .into_axum_router()
        .route_layer(from_fn(deadline::enforce))
        .route_layer(from_fn_with_state(most, connect::translate))
        .route_layer(from_fn_with_state(gate, guard::admit))
        .fallback_service(pages.layer(from_fn(guard::refuse_unknown_service)));
    Ok((router.with_state(()), async move { health::report(reporter, daemon, &shutdown).await }))
}
