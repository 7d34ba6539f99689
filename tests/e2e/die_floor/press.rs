//! What a press reports of its racks, its die and its order.

use batchline::wire::v1::{OrderState, Step};

use crate::harness::Daemon;
use crate::shell::{Run, assert_mentions, client, command};
use crate::web::http::{FORM, assert_shows};

use super::{PLANT, add_dies, extruder, order_of};

#[tokio::test]
async fn the_rest_is_cut_again_after_each_count_until_it_is_within_the_tolerance() {
    let daemon = extruder();
    daemon.says(&order_of("A", "angle", 310));
    assert_eq!(daemon.pieces_left_of("A").await, [100, 100, 100, 10]);
    let rack = daemon.start_rack("A").await;
    assert_shows(
        &daemon.page("/stations/east"),
        &["Extrude A", "Die angle-1 · A", r#"value="100""#, "0 of 310 made"],
    );
    assert_shows(&daemon.page("/stations/east/run-list"), &["Die angle-1", "6000 mm"]);
    client(&daemon, &format!("report {rack} extrusion-finished --pieces 900")).run().fails(1, &["100 of"]);
    assert_mentions(&daemon.says(&format!("report {rack} extrusion-finished --pieces 80")), &["80 pieces"]);
    assert_eq!(daemon.pieces_left_of("A").await, [100, 100, 30]);

    let rack = daemon.start_rack("A").await;
    daemon.says(&format!("report {rack} extrusion-finished --pieces 115"));
    let rack = daemon.start_rack("A").await;
    let (last, ..) = daemon.racks_of("A").await.remove(0);
    let tap = format!("batch={rack}&step=extrusion-finished&pieces=105&then={last}");
    assert_eq!(daemon.post("/stations/east/report", &tap).status, 200);
    assert_eq!(daemon.pieces_left_of("A").await, [0; 0]);
    assert_eq!(daemon.order("A").await.unwrap().output.unwrap().extruded, 300);
    assert_mentions(&daemon.says("dies show angle-1"), &["1800 of 5000 kg"]);
}

#[tokio::test]
async fn after_a_failure_the_rest_takes_a_copy_or_waits() {
    let daemon = extruder();
    daemon.says(&order_of("A", "angle", 250));
    let rack = daemon.start_rack("A").await;
    for _ in 0..2 {
        let form = format!("batch={rack}&die=angle-1&pieces=40&reason=Broken");
        assert_eq!(daemon.post("/stations/east/die-failed", &form).status, 200);
    }
    let rest: Vec<_> =
        daemon.racks_of("A").await.into_iter().map(|(_, die, pieces)| format!("{pieces} {die}")).collect();
    assert_eq!(rest, ["100 angle-2", "100 angle-2", "10 angle-2"]);
    assert_shows(&daemon.page("/stations/east"), &["Mount angle-2"]);

    let rack = daemon.start_rack("A").await;
    assert_eq!(
        daemon.post("/stations/east/die-failed", &format!("batch={rack}&die=angle-2&pieces=0")).status,
        200
    );
    assert_mentions(&daemon.replan().await.unplanned[0].reason, &["are down"]);
    daemon.says("dies up angle-1");
    assert_eq!(daemon.pieces_left_of("A").await, [100, 100, 10]);
}

#[tokio::test]
async fn a_press_adds_a_rack_and_ends_an_order() {
    let daemon = extruder();
    daemon.says(&order_of("A", "angle", 200));
    let first = daemon.start_rack("A").await;
    assert_eq!(
        daemon.post("/stations/east/add-rack", &format!("batch={first}")).body,
        "A has one more rack."
    );
    assert_mentions(&daemon.says(&format!("add-rack {first}")), &["already"]);
    assert_eq!(daemon.pieces_left_of("A").await, [100, 100]);

    let complete = |fields: &str| daemon.post("/stations/east/complete", &format!("batch={first}&{fields}"));
    assert_eq!(complete("pieces=0").status, 422);
    let question = complete("pieces=70&ask=true");
    assert!(question.status == 428 && question.body.contains("only 70 of its 200"), "{question:?}");
    assert_eq!(daemon.pieces_left_of("A").await, [100, 100]);
    for _ in 0..2 {
        assert_eq!(complete("pieces=70").body, "A ends with 70 pieces.");
    }
    daemon.report(&first, Step::AgingFinished).await.unwrap();
    let order = daemon.order("A").await.unwrap();
    assert_eq!((order.state(), order.output.unwrap().aged), (OrderState::Completed, 70));
}

#[tokio::test]
async fn an_added_rack_makes_up_for_one_that_came_out_short() {
    let daemon = extruder();
    daemon.says(&order_of("A", "angle", 100));
    let rack = daemon.start_rack("A").await;
    daemon.says(&format!("add-rack {rack}"));
    daemon.says(&format!("report {rack} extrusion-finished --pieces 70"));
    assert_eq!(daemon.pieces_left_of("A").await, [100]);
}

#[tokio::test]
async fn an_order_is_split_by_its_pieces() {
    let daemon = extruder();
    daemon.says(&order_of("A", "angle", 250));
    client(&daemon, "orders split A --size 1").run().fails(1, &["is in pieces"]);
    daemon.says("orders split A --pieces 120");
    assert_eq!(daemon.pieces_left_of("A").await, [100, 30]);
    assert_eq!(daemon.pieces_left_of("A-2").await, [100, 20]);
}

#[tokio::test]
async fn a_press_acts_only_on_its_own_die_and_order() {
    let daemon = Daemon::with_config(&format!("{PLANT}[access]\ntokens = 'tokens.json'\n"));
    let token = |role: &str| {
        let name = role.rsplit(' ').next().unwrap();
        let mut create = command(&format!("token create {name} --role {role} --config plant.toml"));
        create.current_dir(&daemon.folder).run().text().trim().to_owned()
    };
    let [shop, mes, east, west] =
        ["die-shop", "mes", "station --station east", "station --station west"].map(token);
    let run = |token: &str, arguments: &str| client(&daemon, arguments).env("BATCHLINE_TOKEN", token).run();
    add_dies(|arguments| drop(run(&shop, arguments).text()));
    run(&mes, &order_of("A", "angle", 100)).text();
    run(&mes, "schedule --replan").text();
    run(&shop, "report B-1 extrusion-started").fails(1, &["station or mes or planner"]);
    run(&east, "report B-1 extrusion-started").text();

    let post = |token: &str, action: &str| {
        let cookie = format!("Cookie: batchline-token={token}");
        let form = "batch=B-1&die=angle-1&pieces=99";
        daemon.request("POST", &format!("/stations/east/{action}"), &[FORM, &cookie], form).status
    };
    run(&west, "dies down angle-1").fails(1, &["acts only for \"west\""]);
    run(&west, "dies down angle-2").fails(1, &["acts only for \"west\""]);
    for action in ["add-rack", "complete", "die-failed"] {
        assert_eq!((post(&west, action), post(&east, action)), (403, 200), "{action}");
    }
}
