//! The die shop's list.

use batchline::wire::v1;

use crate::harness::Daemon;
use crate::shell::assert_mentions;
use crate::web::http::assert_shows;

use super::{extruder, order_of};

async fn list(daemon: &Daemon) -> v1::GetDieShopListResponse {
    daemon.replan().await;
    daemon.dies().get_die_shop_list(v1::GetDieShopListRequest::default()).await.unwrap().into_inner()
}

#[tokio::test]
async fn the_list_has_the_dies_to_heat_to_nitride_and_to_get_back() {
    let daemon = extruder();
    daemon.says("dies down angle-2 --reason correction");
    daemon.says(&order_of("A", "angle", 100));
    daemon.says(&order_of("T", "tube", 200));

    // The angle's die is in place, and 1,200 kg of tube wear the other out.
    let v1::GetDieShopListResponse { mountings, nitridings, down, .. } = list(&daemon).await;
    let ([mounting], [nitriding], [_]) = (&mountings[..], &nitridings[..], &down[..]) else {
        panic!("{mountings:?} {nitridings:?} {down:?}")
    };
    let usage = mounting.die_use.as_ref().unwrap();
    assert_eq!(
        [&mounting.die_id, &usage.line, &usage.order_id, &nitriding.die_id],
        ["tube-1", "west", "T", "tube-1"]
    );
    let minutes = |time: Option<prost_types::Timestamp>| {
        (time.unwrap().seconds - mounting.heat_time.unwrap().seconds) / 60
    };
    assert_eq!(
        [usage.start_time, nitriding.start_time, nitriding.end_time].map(minutes),
        [60, 125, 125 + 48 * 60]
    );
    assert_mentions(&daemon.says("dies shop"), &["tube-1 west", "angle-2 down: correction 1"]);
    assert_shows(&daemon.page("/die-shop"), &["tube-1: In the oven", "angle-2: It is back"]);

    assert_eq!(daemon.post("/dies/heat", "id=tube-1").status, 200);
    assert!(list(&daemon).await.mountings[0].reported_time.is_some());
    for _ in 0..2 {
        let rack = daemon.start_rack("T").await;
        daemon.report(&rack, v1::Step::ExtrusionFinished).await.unwrap();
    }
    assert_mentions(&daemon.says("dies list tube"), &["nitriding until"]);
    assert_shows(&daemon.page("/die-shop"), &["off since", "tube-1: It is back"]);
    assert_eq!(daemon.post("/dies/up", "id=tube-1").status, 200);
    assert_eq!(list(&daemon).await.nitridings, []);
    assert_mentions(&daemon.says("dies list tube"), &["0 of 1000 ready"]);
}
