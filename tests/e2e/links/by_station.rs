//! `GetDispatch`, and `ReportProgress` with no batch.

use batchline::wire::v1::{self, Step};
use tonic::Code;

use super::{by_station, extruder};
use crate::harness::{bad_fields, refused};

#[tokio::test]
async fn a_stations_list_is_one_message_of_its_stream() {
    let daemon = extruder("");
    daemon.accept_angles("A", 300).await;
    let get = async |station: &str, max_batches| {
        let request = v1::GetDispatchRequest { station: station.into(), max_batches };
        daemon.dispatch().get_dispatch(request).await.map(tonic::Response::into_inner)
    };
    let streamed = daemon.watch("press").await.message().await.unwrap().unwrap();
    let list = get("press", 2).await.unwrap();
    assert!(list.revision >= streamed.revision);
    assert_eq!(list.station_kind(), v1::StationKind::Line);
    let ids = |batches: &[v1::Batch]| Vec::from_iter(batches.iter().map(|it| (it.id.clone(), it.next_step)));
    assert_eq!(ids(&list.batches), ids(&streamed.batches[..2]));
    refused(get("saw", 0).await, Code::NotFound, "STATION_NOT_FOUND");
    assert_eq!(bad_fields(get("", -1).await), ["max_batches", "station"]);
}

#[tokio::test]
async fn the_same_request_id_changes_nothing_across_a_restart() {
    let mut daemon = extruder("");
    let full = |id| v1::ReportProgressRequest {
        pieces: Some(120),
        ..by_station("press", Step::ExtrusionFinished, id)
    };
    refused(daemon.reports(full("1")).await, Code::FailedPrecondition, "NO_WORK");
    daemon.accept_angles("A", 300).await;
    let first = daemon.reports(full("1")).await.unwrap();
    assert!(!first.unchanged);

    daemon.restart();
    let again = daemon.reports(full("1")).await.unwrap();
    assert!(again.unchanged);
    assert_eq!(again.batch.unwrap().id, first.batch.unwrap().id);
    daemon.reports(full("2")).await.unwrap();
    assert_eq!(daemon.order("A").await.unwrap().output.unwrap().extruded, 240);
}

#[tokio::test]
async fn a_report_that_lacks_or_mixes_its_fields_is_refused() {
    let daemon = extruder("");
    let good = by_station("press", Step::ExtrusionStarted, "1");
    let die = || "angle-1".to_owned();
    for (request, fields) in [
        (by_station("press", Step::ExtrusionStarted, ""), vec!["request_id"]),
        (by_station("", Step::ExtrusionStarted, "1"), vec!["batch_id", "station"]),
        (by_station("oven", Step::ExtrusionStarted, "1"), vec!["station"]),
        (v1::ReportProgressRequest { batch_id: "B-1".into(), die: die(), ..good }, vec!["die"]),
        (
            v1::ReportProgressRequest { die: die(), ..by_station("oven", Step::AgingStarted, "1") },
            vec!["die"],
        ),
    ] {
        assert_eq!(bad_fields(daemon.reports(request).await), fields);
    }
}
