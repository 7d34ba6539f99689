//! Unary calls as POSTs of JSON.

use batchline::wire::v1::OrderState;
use serde_json::{Value, json};

use crate::harness::{Daemon, order};

const JSON: &str = "Content-Type: application/json; charset=utf-8";

fn call(daemon: &Daemon, method: &str, headers: &[&str], body: &str) -> (u16, Value) {
    let reply =
        daemon.request("POST", &format!("/batchline.v1.{method}"), &[&[JSON], headers].concat(), body);
    (reply.status, serde_json::from_str(&reply.body).unwrap())
}

#[tokio::test]
async fn an_order_is_submitted_read_and_followed() {
    let daemon = Daemon::start();
    let orders = r#"{"orders": [{"id": "WO-1", "extrusionTime": "540s"}]}"#;
    assert_eq!(call(&daemon, "OrderService/SubmitOrders", &[], orders), (200, json!({"createdCount": 1})));
    assert_eq!(call(&daemon, "PlanService/Replan", &[], "").0, 200);
    assert_eq!(call(&daemon, "OrderService/GetOrder", &[], r#"{"id": "WO-1"}"#).1["order"]["batchId"], "B-1");
    let (_, log) = call(&daemon, "OrderService/ListEvents", &[], "{}");
    assert_eq!(
        (&log["events"][0]["kind"], &log["revision"]),
        (&json!("EVENT_KIND_ORDER_ACCEPTED"), &json!("1"))
    );
    assert_eq!(
        call(&daemon, "OrderService/ListEvents", &[], r#"{"afterRevision": 1}"#).1,
        json!({"revision": "1"})
    );
    assert_eq!(
        call(&daemon, "OrderService/ListEvents", &[], r#"{"afterRevision": 2}"#).1["code"],
        "out_of_range"
    );
}

#[tokio::test]
async fn a_refusal_has_its_status_its_reason_and_its_fields() {
    let daemon = Daemon::with_config("limits.message_bytes = 1000");
    let (status, error) = call(&daemon, "OrderService/GetOrder", &[], r#"{"id": "WO-1"}"#);
    assert_eq!(
        (status, &error["code"], &error["reason"]),
        (404, &json!("not_found"), &json!("ORDER_NOT_FOUND"))
    );
    for (body, field) in [
        (r#"{"orders": [{"id": "a"}]}"#, "orders[0].extrusion_time"),
        (r#"{"orders": [{"dueTime": "soon"}]}"#, "orders[0].dueTime"),
    ] {
        let (status, error) = call(&daemon, "OrderService/SubmitOrders", &[], body);
        assert_eq!((status, &error["fieldViolations"][0]["field"]), (400, &json!(field)));
    }
    assert_eq!(
        call(&daemon, "OrderService/GetOrder", &[], &" ".repeat(1001)).1["reason"],
        "MESSAGE_TOO_LARGE"
    );
    assert_eq!(
        call(&daemon, "PlanService/Replan", &["Origin: http://elsewhere.example"], "{}").1["reason"],
        "OTHER_SITE"
    );
    assert_eq!(daemon.post("/batchline.v1.PlanService/Replan", "").status, 415);
}

#[tokio::test]
async fn json_with_a_key_twice_is_refused_by_that_key() {
    let daemon = Daemon::start();
    let body = r#"{"orders": [{"id": "a", "extrusionTime": "60s", "extrusion_time": "6000s"}]}"#;
    let reply = daemon.request(
        "POST",
        "/batchline.v1.OrderService/SubmitOrders",
        &["Content-Type: application/json"],
        body,
    );
    assert!(reply.status == 400 && reply.body.contains(r#"\"extrusion_time\" is given twice"#), "{reply:?}");
}

#[tokio::test]
async fn a_body_is_read_as_the_protocol_says() {
    let daemon = Daemon::start();
    for encoding in ["Content-Encoding: gzip", "Content-Encoding: GZIP", "Content-Encoding: Identity"] {
        assert_eq!(call(&daemon, "OrderService/ListOrders", &[encoding], "").0, 200, "{encoding}");
    }
    for (header, status, reason) in [
        ("Content-Encoding: GZip", 400, "MALFORMED_BODY"),
        ("Content-Encoding: br", 501, "UNKNOWN_ENCODING"),
        ("Connect-Timeout-Ms: soon", 400, "INVALID_FIELDS"),
    ] {
        let (given, error) = call(&daemon, "OrderService/ListOrders", &[header], "{}");
        assert_eq!((given, &error["reason"]), (status, &json!(reason)));
    }
    // The first field announces 120 bytes, and none follows.
    let reply = daemon.request(
        "POST",
        "/batchline.v1.OrderService/GetOrder",
        &["Content-Type: application/proto"],
        "\nx",
    );
    assert!(reply.status == 400 && reply.body.contains("not a batchline.v1.GetOrderRequest"), "{reply:?}");
}

#[tokio::test]
async fn a_protocol_that_is_not_spoken_changes_nothing() {
    let daemon = Daemon::start();
    daemon.submit(vec![order("a", 5)]).await.unwrap();
    // The prefix of a message of three bytes, and then the id "a" as its first field.
    let framed = "\0\0\0\0\x03\n\x01a";
    for kind in ["grpc-web", "grpc-web+proto", "grpc-web-text", "grpc+json", "connect+proto", "grpc"] {
        let header = format!("Content-Type: application/{kind}");
        let reply = daemon.request("POST", "/batchline.v1.OrderService/CancelOrder", &[&header], framed);
        assert_eq!(reply.status, 415, "{kind}");
    }
    assert_eq!(daemon.order("a").await.unwrap().state(), OrderState::Open);
}
