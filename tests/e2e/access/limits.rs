//! Each limit refuses in plain words, and gives its places back.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use batchline::wire::v1;
use batchline::wire::v1::plan_service_client::PlanServiceClient;
use futures_util::future::{Either, select};
use tonic::{Code, Status};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use crate::harness::{Daemon, minutes, order, orders, refused, soon, until};
use crate::web::http::{FORM, assert_shows};

use super::TOKENS;

/// A place is freed only once the daemon has noticed that its holder left.
async fn once_there_is_room<T>(attempt: impl AsyncFn() -> Result<T, Status>) -> T {
    soon(async {
        loop {
            match attempt().await {
                Err(status) if status.code() == Code::ResourceExhausted => {}
                outcome => return outcome.unwrap(),
            }
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    })
    .await
}

/// All that the daemon says to these bytes before it closes the connection.
fn last_words(daemon: &Daemon, bytes: &str) -> String {
    let mut socket = TcpStream::connect(&daemon.address).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    socket.write_all(bytes.as_bytes()).unwrap();
    let mut reply = Vec::new();
    socket.read_to_end(&mut reply).expect("the daemon should have closed the connection");
    String::from_utf8_lossy(&reply).into()
}

#[tokio::test]
async fn a_large_request_is_refused() {
    let daemon = Daemon::with_tables("[limits]\nmessage_bytes = 2000");
    let status = refused(daemon.submit(orders(1000)).await, Code::ResourceExhausted, "MESSAGE_TOO_LARGE");
    assert_shows(status.message(), &["2000 bytes", "limits.message_bytes"]);
    daemon.submit(orders(10)).await.unwrap();

    let post = "POST /stations/oven-1/down HTTP/1.1\r\nConnection: close\r\n";
    assert_shows(&last_words(&daemon, &format!("{post}Content-Length: 2001\r\n\r\n")), &["413"]);
    let chunked = format!("{}\r\nTransfer-Encoding: chunked\r\n\r\n7d1\r\n", FORM);
    assert_shows(&last_words(&daemon, &format!("{post}{chunked}{}", "x".repeat(2001))), &["413"]);
}

#[tokio::test]
async fn orders_over_the_limit_are_refused_whole_but_a_retry_is_not() {
    let daemon = Daemon::with_tables("[limits]\nopen_orders = 3");
    daemon.submit(orders(2)).await.unwrap();
    refused(daemon.submit(orders(4)).await, Code::ResourceExhausted, "TOO_MANY_ORDERS");
    assert_eq!(daemon.submit(orders(3)).await.unwrap().created_count, 1);
    assert_eq!(daemon.submit(orders(3)).await.unwrap().unchanged_count, 3);
    daemon.cancel("WO-0").await.unwrap();
    daemon.submit(vec![order("late", 5)]).await.unwrap();
}

#[tokio::test]
async fn calls_and_pages_share_the_limit_on_streams() {
    let daemon = Daemon::with_tables("[limits]\nstreams = 2");
    let watch = async || daemon.orders().watch_orders(v1::WatchOrdersRequest::default()).await;
    let (stream, mut feed) = (watch().await.unwrap(), daemon.feed("/feeds/stations"));
    feed.shows("line-1");
    refused(watch().await, Code::ResourceExhausted, "LIMIT_REACHED");
    let reply = daemon.request("GET", "/feeds/stations", &[], "");
    assert_eq!(reply.status, 503);
    assert_shows(&reply.body, &["limit of 2 streams"]);
    daemon.submit(orders(1)).await.unwrap();

    drop((stream, feed));
    let _both = (once_there_is_room(watch).await, once_there_is_room(watch).await);
}

#[tokio::test]
async fn solves_and_quotes_share_a_limit() {
    let daemon = Daemon::with_tables("[limits]\nsolves = 1");
    // Every order is late whatever the plan, so that the search cannot prove one the best and stop.
    let due_time = Some(prost_types::Timestamp { seconds: 1_700_000_000, nanos: 0 });
    let late =
        orders(200).into_iter().zip(1..).map(|(it, n)| v1::Order { due_time, priority: Some(n), ..it });
    let problem = Some(v1::Problem { orders: late.collect(), ..Default::default() });
    let request = v1::SolveRequest { problem, time_limit: minutes(1), ..Default::default() };
    let solve = || Box::pin(async { daemon.plans().solve(request.clone()).await });
    let quote = async || daemon.plans().quote_orders(v1::QuoteOrdersRequest { orders: orders(1) }).await;

    let (Either::Left((second, first)) | Either::Right((second, first))) = select(solve(), solve()).await;
    refused(second, Code::ResourceExhausted, "LIMIT_REACHED");
    refused(quote().await, Code::ResourceExhausted, "LIMIT_REACHED");
    drop(first);
    once_there_is_room(quote).await;
}

#[tokio::test]
async fn a_connection_over_the_limit_is_told_so() {
    let daemon = Daemon::with_tables("[limits]\nconnections = 1");
    let call = async || {
        let mut plans = PlanServiceClient::connect(format!("http://{}", daemon.address)).await.unwrap();
        plans.get_plan(v1::GetPlanRequest::default()).await
    };
    let held = TcpStream::connect(&daemon.address).unwrap();
    refused(call().await, Code::ResourceExhausted, "LIMIT_REACHED");
    assert_shows(&daemon.request("GET", "/stations", &[], "").body, &["limit of 1 connections"]);
    drop(held);
    once_there_is_room(call).await;
}

#[tokio::test]
async fn idle_and_half_open_connections_are_closed_but_a_quiet_stream_is_not() {
    let daemon = Daemon::with_tables("[limits]\nidle_timeout = '1s'");
    let mut stream = daemon.watch("line-1").await;
    let unfinished = format!("POST /sign-in HTTP/1.1\r\n{}\r\nContent-Length: 9\r\n\r\n", FORM);
    std::thread::scope(|scope| {
        for bytes in ["", "GET /stat", "GET /stations HTTP/1.1\r\n\r\n", "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"] {
            let daemon = &daemon;
            scope.spawn(move || last_words(daemon, bytes));
        }
        assert_shows(&last_words(&daemon, &unfinished), &["408", "limits.idle_timeout"]);
    });
    daemon.submit(orders(1)).await.unwrap();
    until(&mut stream, |list| !list.batches.is_empty()).await;
}

#[tokio::test]
async fn a_stranger_can_neither_keep_a_connection_nor_send_much() {
    let daemon = Daemon::with_tables(&format!("{TOKENS}[limits]\nidle_timeout = '1s'"));
    let mut health = HealthClient::new(daemon.channel());
    let mut stream = health.watch(HealthCheckRequest::default()).await.unwrap().into_inner();
    until(&mut stream, |_| true).await;
    assert!(soon(stream.message()).await.is_err());
    assert_shows(&last_words(&daemon, "POST /sign-in HTTP/1.1\r\nContent-Length: 5000\r\n\r\n"), &["413"]);
}
