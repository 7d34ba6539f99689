//! Health, reflection, the plant's description and shutdown.

use batchline::wire::v1;
use batchline::wire::v1::plant_service_client::PlantServiceClient;
use futures_util::stream;
use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::harness::{Daemon, minutes, refused, soon, until};

#[tokio::test]
async fn the_server_and_each_service_are_healthy() {
    let daemon = Daemon::start();
    for service in ["", "batchline.v1.OrderService", "batchline.v1.DispatchService"] {
        let reply =
            HealthClient::new(daemon.channel()).check(HealthCheckRequest { service: service.into() }).await;
        assert_eq!(reply.unwrap().into_inner().status(), ServingStatus::Serving);
    }
}

#[tokio::test]
async fn both_versions_of_reflection_list_the_services() {
    let daemon = Daemon::start();
    macro_rules! check {
        ($version:ident) => {{
            use tonic_reflection::pb::$version::ServerReflectionRequest;
            use tonic_reflection::pb::$version::server_reflection_client::ServerReflectionClient;
            use tonic_reflection::pb::$version::server_reflection_request::MessageRequest;
            use tonic_reflection::pb::$version::server_reflection_response::MessageResponse;

            let message_request = Some(MessageRequest::ListServices(String::new()));
            let requests = stream::iter([ServerReflectionRequest { host: String::new(), message_request }]);
            let replies =
                ServerReflectionClient::new(daemon.channel()).server_reflection_info(requests).await;
            let reply = until(&mut replies.unwrap().into_inner(), |_| true).await.message_response;
            let Some(MessageResponse::ListServicesResponse(list)) = reply else { panic!("{reply:?}") };
            for name in ["batchline.v1.OrderService", "batchline.v1.PlanService", "grpc.health.v1.Health"] {
                assert!(list.service.iter().any(|service| service.name == name), "{name}");
            }
        }};
    }
    check!(v1);
    check!(v1alpha);
}

#[tokio::test]
async fn the_plant_is_the_one_in_the_config() {
    let daemon = Daemon::start();
    let reply = PlantServiceClient::new(daemon.channel()).get_plant(v1::GetPlantRequest {}).await;
    let plant = reply.unwrap().into_inner().plant.unwrap();
    assert_eq!((plant.trucks[0].round_trip, plant.trucks[0].capacity), (minutes(60), Some(3)));
    assert_eq!((plant.recipes[1].id.as_str(), plant.time_zone.as_str()), ("T6", "UTC"));
}

#[cfg(unix)]
#[tokio::test]
async fn shutdown_tells_every_open_stream_why_it_ends() {
    let mut daemon = Daemon::start();
    let mut dispatch = daemon.watch("oven-1").await;
    let mut events =
        daemon.orders().watch_orders(v1::WatchOrdersRequest::default()).await.unwrap().into_inner();
    let mut health =
        HealthClient::new(daemon.channel()).watch(HealthCheckRequest::default()).await.unwrap().into_inner();
    until(&mut dispatch, |_| true).await;
    until(&mut events, |_| true).await;

    assert!(daemon.terminate().await.success());
    refused(soon(dispatch.message()).await, Code::Unavailable, "SHUTTING_DOWN");
    refused(soon(events.message()).await, Code::Unavailable, "SHUTTING_DOWN");
    until(&mut health, |reply| reply.status() == ServingStatus::NotServing).await;
    assert_eq!(soon(health.message()).await.unwrap(), None);
}
