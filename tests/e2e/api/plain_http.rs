//! Unary calls as POSTs of JSON.

use serde_json::{Value, json};

use crate::harness::Daemon;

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
