//! A token's life: made, used, named in the log, and revoked.

use std::fs;
use std::io::BufReader;

use batchline::wire::v1;
use tonic::{Code, Status};

use crate::harness::{Daemon, orders, refused, soon, until};
use crate::web::http::Feed;

use super::{TOKENS, assert_fails, signed, stdout};

async fn read_with(daemon: &Daemon, token: &str) -> Result<(), Status> {
    daemon.plans().get_plan(signed(token, v1::GetPlanRequest::default())).await.map(drop)
}

#[tokio::test]
async fn a_token_works_at_once_and_is_kept_nowhere() {
    let mut daemon = Daemon::with_tables(TOKENS);
    refused(daemon.submit(orders(1)).await, Code::Unauthenticated, "TOKEN_MISSING");
    let token = daemon.token("mes");
    read_with(&daemon, &token).await.unwrap();
    refused(read_with(&daemon, &token[..token.len() - 1]).await, Code::Unauthenticated, "TOKEN_UNKNOWN");
    daemon.restart();
    read_with(&daemon, &token).await.unwrap();

    let listing =
        stdout(&mut daemon.command("token list")) + &stdout(&mut daemon.command("token list --json"));
    assert!(listing.contains("mes") && !listing.contains(&token[4..20]), "{listing}");
    for file in fs::read_dir(daemon.folder.path()).unwrap().map(|entry| entry.unwrap().path()) {
        let bytes = fs::read(&file).unwrap_or_default();
        assert!(!String::from_utf8_lossy(&bytes).contains(&token[4..20]), "{file:?}");
    }
}

#[tokio::test]
async fn revoking_a_token_ends_its_streams_and_no_others() {
    let daemon = Daemon::with_tables(TOKENS);
    let (viewer, mes) = (daemon.token("viewer"), daemon.token("mes"));
    let watch = async |token| {
        let request = signed(token, v1::WatchOrdersRequest::default());
        let mut stream = daemon.orders().watch_orders(request).await.unwrap().into_inner();
        until(&mut stream, |_| true).await;
        stream
    };
    let (mut revoked, mut kept) = (watch(&viewer).await, watch(&mes).await);
    let cookie = format!("Cookie: batchline-token={viewer}");
    let mut feed = Feed(BufReader::new(daemon.send("GET", "/feeds/stations", &[&cookie], "")));
    feed.shows("line-1");

    stdout(&mut daemon.command("token revoke viewer"));
    refused(read_with(&daemon, &viewer).await, Code::Unauthenticated, "TOKEN_UNKNOWN");
    refused(soon(revoked.message()).await, Code::Unauthenticated, "TOKEN_UNKNOWN");
    assert_eq!(feed.find(|_| false), None);

    let mut request = signed(&mes, v1::SubmitOrdersRequest { orders: orders(1), ..Default::default() });
    request.metadata_mut().insert("batchline-actor", "someone else".parse().unwrap());
    daemon.orders().submit_orders(request).await.unwrap();
    assert_eq!(until(&mut kept, |news| !news.events.is_empty()).await.events[0].actor, "mes");
}

#[tokio::test]
async fn losing_the_last_token_or_the_file_admits_nobody() {
    let mut daemon = Daemon::with_tables(TOKENS);
    let file = daemon.folder.path().join("tokens.json");
    let token = daemon.token("planner");
    let whole = fs::read(&file).unwrap();
    fs::write(&file, "[{").unwrap();
    refused(read_with(&daemon, &token).await, Code::Unavailable, "TOKENS_UNREADABLE");
    assert_fails(&mut daemon.command("token create other --role mes"), 1, "cannot read the tokens");
    fs::write(&file, whole).unwrap();
    read_with(&daemon, &token).await.unwrap();

    stdout(&mut daemon.command("token revoke planner"));
    refused(daemon.submit(orders(1)).await, Code::Unauthenticated, "TOKEN_MISSING");
    fs::remove_file(&file).unwrap();
    daemon.restart();
    refused(daemon.submit(orders(1)).await, Code::Unauthenticated, "TOKEN_MISSING");
}

#[tokio::test]
async fn commands_at_the_same_time_lose_none_of_each_others_tokens() {
    let daemon = Daemon::with_tables(TOKENS);
    let commands = (0..8).map(|number| daemon.command(&format!("token create screen{number} --role viewer")));
    let running: Vec<_> = commands.map(|mut it| std::thread::spawn(move || stdout(&mut it))).collect();
    for command in running {
        read_with(&daemon, command.join().unwrap().trim()).await.unwrap();
    }
}

#[tokio::test]
async fn the_token_command_says_what_is_wrong() {
    let daemon = Daemon::with_tables(TOKENS);
    daemon.token("mes");
    for (line, code, text) in [
        ("token create mes --role viewer", 1, "revoke it first"),
        ("token create kiosk --role station", 2, "--station"),
        ("token create kiosk --role station --station press", 1, "use one of line-1"),
        ("token create kiosk --role mes --station line-1", 1, "no other role takes one"),
        ("token revoke kiosk", 1, "no token has that name"),
        ("schedule", 1, "--token-file or BATCHLINE_TOKEN"),
    ] {
        assert_fails(&mut daemon.command(line), code, text);
    }
    assert_fails(daemon.command("token list").env_remove("BATCHLINE_CONFIG"), 1, "[access]");
}

#[tokio::test]
async fn without_tokens_a_command_is_logged_under_its_users_name() {
    let daemon = Daemon::start();
    stdout(daemon.command("downtime add oven-1").env("USER", "skiftleder-øst"));
    assert_eq!(daemon.events(0, 1).await[0].actor, "skiftleder-øst");
}

#[tokio::test]
async fn a_token_ends_with_its_streams_when_it_expires() {
    let daemon = Daemon::with_tables(TOKENS);
    assert_fails(&mut daemon.command("token create old --role mes --expires 2020-01-01"), 1, "has passed");
    assert_fails(&mut daemon.command("token create old --role mes --expires soon"), 1, "like 2027-06-30");
    let token = stdout(&mut daemon.command("token create guest --role viewer --expires 90d"));
    let request = signed(token.trim(), v1::WatchOrdersRequest::default());
    let mut stream = daemon.orders().watch_orders(request).await.unwrap().into_inner();
    until(&mut stream, |_| true).await;

    let file = daemon.folder.path().join("tokens.json");
    let mut tokens: serde_json::Value = serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
    let [created, expires] = ["created", "expires"]
        .map(|key| tokens[0][key].as_str().unwrap().parse::<jiff::Timestamp>().unwrap());
    assert_eq!(expires.duration_since(created).as_hours(), 90 * 24);
    tokens[0]["expires"] = (jiff::Timestamp::now() + std::time::Duration::from_secs(2)).to_string().into();
    fs::write(file.with_extension("new"), tokens.to_string()).unwrap();
    fs::rename(file.with_extension("new"), &file).unwrap();
    refused(soon(stream.message()).await, Code::Unauthenticated, "TOKEN_EXPIRED");
    refused(read_with(&daemon, token.trim()).await, Code::Unauthenticated, "TOKEN_EXPIRED");
    assert!(stdout(&mut daemon.command("token list")).contains("(expired)"));
}
