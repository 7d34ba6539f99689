//! The log's formats, request ids, and what must stay out of it.

use serde_json::Value;
use tonic::Request;

use batchline::wire::v1;

use crate::harness::{Daemon, PLANT, order};
use crate::shell::{Run, assert_mentions, command};
use crate::web::http::FORM;

#[tokio::test]
async fn a_json_log_tells_of_changes_and_refusals_by_the_id_in_their_replies() {
    let daemon = Daemon::with_config(&format!("[server]\nlog_format = 'json'\n{PLANT}"));
    let mut submit =
        Request::new(v1::SubmitOrdersRequest { orders: vec![order("a", 5)], ..Default::default() });
    submit.metadata_mut().insert("x-request-id", "mes-41".parse().unwrap());
    let reply = daemon.orders().submit_orders(submit).await.unwrap();
    assert_eq!(reply.metadata().get("x-request-id").unwrap(), "mes-41");
    let refusal = daemon.order("absent").await.unwrap_err();
    let given = refusal.metadata().get("x-request-id").unwrap().to_str().unwrap();
    daemon.order("a").await.unwrap();

    let lines: Vec<Value> = daemon.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let requests = lines.iter().filter(|line| line["message"] == "request");
    let requests: Vec<_> = requests
        .map(|line| ["request_id", "method", "code"].map(|key| line[key].as_str().unwrap()))
        .collect();
    let expected = [
        ["mes-41", "/batchline.v1.OrderService/SubmitOrders", "OK"],
        [given, "/batchline.v1.OrderService/GetOrder", "NOT_FOUND"],
    ];
    assert_eq!(requests, expected);
}

#[tokio::test]
async fn the_flag_beats_the_config() {
    let daemon =
        Daemon::launched("[server]\nlog_format = 'json'", |serve| serve.args(["--log-format", "text"]));
    assert!(daemon.log().contains(" INFO ") && !daemon.log().contains('{'), "{}", daemon.log());
}

#[tokio::test]
async fn an_id_that_could_garble_the_log_is_replaced() {
    let daemon = Daemon::start();
    for id in ["", "two words", "a\"quote", "größe", &"x".repeat(129)] {
        let reply = daemon.request("GET", "/absent", &[&format!("X-Request-Id: {id}")], "");
        let given = reply.header("x-request-id").unwrap();
        assert!(given.len() == 16 && u64::from_str_radix(given, 16).is_ok(), "{given}");
        assert_mentions(&daemon.log(), &[&format!("request_id={given}")]);
    }
}

#[tokio::test]
async fn no_token_reaches_even_the_fullest_log() {
    let config = format!("[access]\ntokens = 'tokens.json'\n{PLANT}");
    let daemon = Daemon::launched(&config, |serve| serve.env("BATCHLINE_LOG", "trace"));
    let mut create = command("token create office --role viewer --config plant.toml");
    let token = create.current_dir(&daemon.folder).run().text().trim().to_owned();

    for header in [format!("Authorization: Bearer {token}"), format!("Cookie: batchline-token={token}")] {
        assert_eq!(daemon.request("GET", &format!("/metrics?token={token}"), &[&header], "").status, 200);
    }
    assert_eq!(daemon.request("GET", &format!("/stations/{token}"), &[], "").status, 401);
    daemon.request("POST", "/sign-in", &[FORM], &format!("token={token}"));
    let mut call = Request::new(v1::GetPlanRequest::default());
    call.metadata_mut().insert("authorization", format!("Bearer {token}").parse().unwrap());
    daemon.plans().get_plan(call).await.unwrap();

    assert_mentions(&daemon.log(), &["TRACE", "POST /sign-in", "GetPlan", "caller=\"office\""]);
    assert!(!daemon.log().contains(&token));
}
