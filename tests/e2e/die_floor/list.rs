//! Storing, finding and changing dies.

use batchline::wire::v1;
use tonic::Code;

use crate::harness::{Daemon, bad_fields, refused};
use crate::shell::{Run, assert_mentions, client};
use crate::web::http::assert_shows;

use super::{PLANT, extruder, order_of};

fn die_list(used: u32) -> v1::ImportDiesRequest {
    let die = |id: &str| v1::Die {
        id: id.into(),
        profile: "angle".into(),
        rate: 1200,
        life: 5000,
        used,
        ..Default::default()
    };
    v1::ImportDiesRequest {
        profiles: vec![v1::Profile { id: "angle".into(), grams_per_metre: 1000, pieces_per_rack: 100 }],
        dies: vec![die("angle-1"), die("angle-2")],
        ..Default::default()
    }
}

#[tokio::test]
async fn dies_are_added_found_and_changed_and_outlive_a_kill() {
    let mut daemon = extruder();
    daemon.says("dies edit angle-2 --rate 900 --pieces-per-rack 80");
    daemon.says("dies down tube-1 --reason cracked");
    daemon.restart();

    let listed = daemon.says("dies list");
    let rows = [
        "angle-1 angle east 1200 0 of 5000 mounted on east",
        "angle-2 angle east 900 0 ready",
        "down: cracked",
    ];
    assert_mentions(&listed, &rows);
    assert_mentions(&daemon.says("dies show angle-1"), &["angle, 1000 g/m, 80 to a rack", "Preheat 1h"]);
    for filter in ["CRACK", "west tube", "--state down"] {
        let found = daemon.says(&format!("dies list {filter}"));
        assert!(found.contains("tube-1") && !found.contains("angle"), "{filter}: {found}");
    }
    assert_eq!(daemon.says("dies up tube-1").trim(), "tube-1 is ready.");

    client(&daemon, "dies edit angle-3 --rate 5").run().fails(1, &["\"angle-3\" is not known"]);
    client(&daemon, "dies add angle-1 --rate 5").run().fails(1, &["already", "dies edit"]);
    client(&daemon, "dies add bar-1 --rate 5 --profile bar").run().fails(1, &["\"bar\" is not a profile"]);
    client(&daemon, "dies edit angle-1 --lines north").run().fails(1, &["\"north\"", "east or west"]);
}

#[tokio::test]
async fn pages_hold_every_die_once_and_bad_calls_are_named() {
    let daemon = extruder();
    let mut request = v1::ListDiesRequest { page_size: 2, ..Default::default() };
    let first = daemon.dies().list_dies(request.clone()).await.unwrap().into_inner();
    request.page_token = first.next_page_token;
    let second = daemon.dies().list_dies(request.clone()).await.unwrap().into_inner();
    let ids: Vec<_> = first.dies.into_iter().chain(second.dies).map(|it| it.die.unwrap().id).collect();
    assert_eq!((ids.join(" ").as_str(), second.next_page_token.as_str()), ("angle-1 angle-2 tube-1", ""));

    let other_filter = v1::ListDiesRequest { search: "tube".into(), state: 99, ..request };
    assert_eq!(bad_fields(daemon.dies().list_dies(other_filter).await), ["page_token", "state"]);
    let unknown_field = v1::ImportDiesRequest { fields: vec!["colour".into()], ..die_list(0) };
    assert_eq!(bad_fields(daemon.dies().import_dies(unknown_field).await), ["fields[0]"]);
    refused(
        daemon.dies().heat_die(v1::HeatDieRequest { id: "x".into() }).await,
        Code::NotFound,
        "DIE_NOT_FOUND",
    );
}

#[tokio::test]
async fn the_next_import_leaves_what_the_floor_has_reported() {
    let daemon = Daemon::with_config(PLANT);
    let rehearsal = v1::ImportDiesRequest { validate_only: true, ..die_list(100) };
    assert_eq!(daemon.dies().import_dies(rehearsal).await.unwrap().get_ref().created_ids.len(), 2);
    assert_eq!(daemon.says("dies list").trim(), "No dies.");
    daemon.dies().import_dies(die_list(100)).await.unwrap();
    daemon.says("dies down angle-2");
    daemon.says(&order_of("A", "angle", 100));
    let rack = daemon.start_rack("A").await;
    daemon.says(&format!("report {rack} extrusion-finished --pieces 110"));

    let again = daemon.dies().import_dies(die_list(100)).await.unwrap().into_inner();
    assert_eq!((again.updated.len(), again.not_taken[0].die_id.as_str()), (0, "angle-2"));
    assert_mentions(&daemon.says("dies list"), &["angle-1 angle all 1200 760 of 5000", "100 of 5000 down"]);
}

#[tokio::test]
async fn a_form_changes_only_what_was_typed() {
    let daemon = extruder();
    assert_shows(&daemon.page("/dies?search=tube"), &["1 of 3 dies", "/die?id=tube-1"]);
    daemon.says("dies edit tube-1 --used 300");
    let reply = daemon
        .post("/dies/edit", "id=tube-1&rate=1000&shown_rate=1200&used=0&shown_used=0&life=&shown_life=1000");
    assert_eq!(reply.body, "Saved tube-1: Rate from 1200 to 1000, kg between nitridings from 1000 to none.");
    assert_shows(&daemon.page("/die?id=tube-1"), &["1000 kg/h", "300 kg"]);

    let reply = daemon.post("/dies/edit", "id=tube-1&rate=fast&shown_rate=1000");
    assert!(reply.status == 422 && reply.body.contains("fast"), "{reply:?}");
    assert_eq!(daemon.post("/dies/add", "id=tube-1&profile=tube&rate=5").status, 422);
    assert_eq!(daemon.post("/dies/add", "id=tube+2&profile=tube&rate=5").status, 200);
    assert_shows(&daemon.page("/die?id=tube-1"), &["/die?id=tube+2"]);
    assert_eq!(daemon.request("GET", "/die?id=absent", &[], "").status, 404);
}
