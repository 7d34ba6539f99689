//! A daemon refuses the rules of a press shop, which it cannot store or follow, and names the field.

use std::fs;

use batchline::wire::v1;
use tempfile::TempDir;

use crate::harness::{Daemon, PLANT, bad_fields, order};
use crate::shell::{Run, client, command};

fn with_buffer() -> String {
    PLANT.replace("setup_time", "buffer = 4\nsetup_time")
}

#[test]
fn a_plant_is_refused_before_a_database_is_made() {
    let folder = TempDir::new().unwrap();
    for arguments in ["serve --listen 127.0.0.1:0 --config -", "config check -"] {
        command(arguments)
            .current_dir(&folder)
            .feed(with_buffer())
            .fails(1, &["plant.lines[0].buffer", "press shop"]);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[tokio::test]
async fn a_reload_keeps_the_old_plant() {
    let daemon = Daemon::start();
    fs::write(daemon.folder.path().join("plant.toml"), with_buffer()).unwrap();
    client(&daemon, "reload").run().fails(1, &["plant.lines[0].buffer", "press shop"]);
}

#[tokio::test]
async fn an_order_is_refused_when_submitted_quoted_or_updated() {
    let daemon = Daemon::start();
    let cut = |id| v1::Order { part_size: Some(1), ..order(id, 5) };
    assert_eq!(bad_fields(daemon.submit(vec![order("A", 5), cut("B")]).await), ["orders[1].part_size"]);
    let quote = v1::QuoteOrdersRequest { orders: vec![cut("B")] };
    assert_eq!(bad_fields(daemon.plans().quote_orders(quote).await), ["orders[0].part_size"]);
    daemon.submit(vec![order("A", 5)]).await.unwrap();
    let update = v1::UpdateOrderRequest { order: Some(cut("A")), ..Default::default() };
    assert_eq!(bad_fields(daemon.orders().update_order(update).await), ["order.part_size"]);
}
