//! The standard health service.

use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

use crate::wire::v1;

/// The empty name stands for the whole server.
const SERVICES: [&str; 5] = [
    "",
    v1::dispatch_service_server::SERVICE_NAME,
    v1::order_service_server::SERVICE_NAME,
    v1::plan_service_server::SERVICE_NAME,
    v1::plant_service_server::SERVICE_NAME,
];

pub(super) async fn serving() -> HealthReporter {
    let reporter = HealthReporter::new();
    for service in SERVICES {
        reporter.set_service_status(service, ServingStatus::Serving).await;
    }
    reporter
}

/// Tells each watcher that the server is going, and ends its stream, which shutdown would wait for.
pub(super) async fn withdraw(mut reporter: HealthReporter) {
    for service in SERVICES {
        reporter.set_service_status(service, ServingStatus::NotServing).await;
        reporter.clear_service_status(service).await;
    }
}
