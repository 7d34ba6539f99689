//! The standard health service.

use tokio_util::sync::CancellationToken;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

use crate::daemon::Handle;
use crate::wire::v1;

/// The empty name stands for the whole server.
const SERVICES: [&str; 6] = [
    "",
    v1::dispatch_service_server::SERVICE_NAME,
    v1::history_service_server::SERVICE_NAME,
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

/// NOT_SERVING while the database takes no writes. Returns once `shutdown` is cancelled.
pub(super) async fn report(reporter: HealthReporter, daemon: Handle, shutdown: &CancellationToken) {
    let mut fault = daemon.health().watch_store();
    let mut was_healthy = true;
    while let Some(true) = shutdown
        .run_until_cancelled(async { fault.wait_for(|fault| fault.is_none() != was_healthy).await.is_ok() })
        .await
    {
        was_healthy = !was_healthy;
        let status = if was_healthy { ServingStatus::Serving } else { ServingStatus::NotServing };
        for service in SERVICES {
            reporter.set_service_status(service, status).await;
        }
    }
    withdraw(reporter).await;
}

/// Tells each watcher that the server is going, and ends its stream, which shutdown would wait for.
async fn withdraw(mut reporter: HealthReporter) {
    for service in SERVICES {
        reporter.set_service_status(service, ServingStatus::NotServing).await;
        reporter.clear_service_status(service).await;
    }
}
