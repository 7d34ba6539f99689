//! Every call and every route, against every role.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;

use prost_reflect::DescriptorPool;
use tonic::{Code, Request};
use tonic_prost::ProstCodec;

use crate::harness::Daemon;
use crate::web::http::FORM;

use super::{TOKENS, signed};

/// Each caller, with what it may do that those before it may not. Nobody may do what is not listed.
const GRANTS: [(&str, &str); 6] = [
    ("stranger", "Check, Watch, GET /assets/{name}, GET /sign-in, POST /sign-in, POST /sign-out"),
    (
        "viewer",
        "ServerReflectionInfo, GetOrder, BatchGetOrders, ListEvents, ListBlocks, ListLayouts, ListOrders, WatchOrders, GetPlan, GetPlanChange, WatchDispatch, \
         GetDispatch, \
         GetFigures, GetOrderHistory, GetLoad, ListOvertime, GET /figures, GET /figures.csv, GET /history, \
         GET /loads/{id}, GET /stations/{id}/run-list, GetPlant, ListDowntime, GET /, GET /feeds/board, GET /orders.csv, GET /plan.csv, GET /stations, \
         GET /feeds/stations, GET /stations/{id}, GET /feeds/stations/{id}, GET /metrics, \
         GetDie, ListDies, GetDieShopList, GET /dies, GET /feeds/dies, GET /die, GET /feeds/die, GET /die-shop, \
         GET /feeds/die-shop, GetCapacity, GET /capacity, GET /capacity.csv",
    ),
    (
        "line-1",
        "ReportProgress, UndoReport, ReportScrap, TakeDown, BringBack, POST /stations/{id}/report, \
         POST /stations/{id}/scrap, POST /stations/{id}/undo, POST /stations/{id}/down, POST /stations/{id}/up, \
         InterruptAging, POST /stations/{id}/interrupt, AddRack, POST /stations/{id}/add-rack, \
         POST /stations/{id}/die-failed, POST /stations/{id}/complete, TakeDieDown",
    ),
    (
        "die-shop",
        "ImportDies, EditDies, BringDieBack, HeatDie, POST /dies/add, POST /dies/edit, POST /dies/down, \
         POST /dies/up, POST /dies/heat",
    ),
    (
        "mes",
        "SubmitOrders, ImportOrders, SaveLayout, DeleteLayout, POST /layouts/save, POST /layouts/delete, \
         UpdateOrder, CancelOrder, HoldOrder, ReleaseOrder, Replan, Solve, QuoteOrders, \
         ReopenOrder, AmendOrders, POST /orders/reopen, POST /orders/edit, POST /orders/prioritise, \
         POST /batches/scrap, TakeOutOrder, AbortBatch, WithdrawDowntime, POST /orders/add, POST /orders/import, \
         POST /orders/import/preview, POST /orders/quote, POST /orders/hold, POST /orders/release, \
         POST /orders/cancel, POST /downtime/add, POST /downtime/end, POST /downtime/withdraw, POST /replan, \
         CloseOrder, SplitOrder, BlockOrders, UnblockOrders, POST /orders/close, POST /orders/split, \
         POST /blocks/add, POST /blocks/lift, POST /batches/interrupt, \
         PromiseOrder, POST /orders/promise, POST /orders/promise/add",
    ),
    (
        "planner",
        "AcceptRates, POST /dies/accept-rates, PinBatch, UnpinBatch, ExpediteOrder, ReloadConfig, POST /batches/pin, POST /orders/expedite, \
         POST /orders/expedite/preview, MoveBatch, UndoMove, WhatIf, AddOvertime, WithdrawOvertime, \
         POST /batches/move, POST /batches/move/preview, POST /batches/move/undo, POST /what-if, \
         POST /what-if/apply, POST /overtime/add, POST /overtime/withdraw",
    ),
];

#[derive(Debug, PartialEq)]
enum Verdict {
    /// Its handler saw the request, whatever it then made of an empty one.
    Admitted,
    Unknown,
    Forbidden,
    NoRule,
}

#[tokio::test]
async fn every_call_and_route_admits_just_the_roles_that_it_should() {
    let daemon = Daemon::with_tables(TOKENS);
    let (calls, routes) = (calls(), routes_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")));
    assert!(calls.len() > 30 && routes.len() > 10, "{calls:?} {routes:?}");

    for (rank, (caller, _)) in GRANTS.into_iter().enumerate() {
        let token = (rank > 0).then(|| daemon.token(caller));
        let expected = |action: &str| {
            let first = GRANTS.iter().position(|(_, granted)| granted.split(", ").any(|it| it == action));
            match first.unwrap_or_else(|| panic!("who may {action}? Say so here and in access/rules.rs")) {
                // The die shop is no station.
                2 if caller == "die-shop" && action != "TakeDieDown" => Verdict::Forbidden,
                first if first <= rank => Verdict::Admitted,
                _ if token.is_none() => Verdict::Unknown,
                _ => Verdict::Forbidden,
            }
        };
        for (service, method) in &calls {
            let verdict = call(&daemon, &format!("/{service}/{method}"), token.as_deref()).await;
            assert_eq!(verdict, expected(method), "{caller}: {method}");
            let verdict = visit(
                &daemon,
                &format!("POST /{service}/{method}"),
                "Content-Type: application/json",
                token.as_deref(),
            );
            let is_stream = method.starts_with("Watch") || method == "ServerReflectionInfo";
            let over_http = if is_stream && expected(method) == Verdict::Admitted {
                Verdict::NoRule
            } else {
                expected(method)
            };
            assert_eq!(verdict, over_http, "{caller}: {method} over plain HTTP");
        }
        for route in &routes {
            assert_eq!(visit(&daemon, route, FORM, token.as_deref()), expected(route), "{caller}: {route}");
        }
    }
}

#[tokio::test]
async fn what_has_no_rule_is_refused_even_without_tokens() {
    let daemon = Daemon::start();
    assert_eq!(call(&daemon, "/batchline.v1.OrderService/DeleteOrder", None).await, Verdict::NoRule);
    assert_eq!(visit(&daemon, "DELETE /stations/{id}", FORM, None), Verdict::NoRule);
}

fn calls() -> Vec<(String, String)> {
    let sets = [
        batchline::wire::v1::FILE_DESCRIPTOR_SET,
        tonic_health::pb::FILE_DESCRIPTOR_SET,
        tonic_reflection::pb::v1::FILE_DESCRIPTOR_SET,
        tonic_reflection::pb::v1alpha::FILE_DESCRIPTOR_SET,
    ];
    let mut calls = Vec::new();
    for pool in sets.map(|set| DescriptorPool::decode(set).unwrap()) {
        for service in pool.services() {
            calls.extend(service.methods().map(|it| (service.full_name().into(), it.name().into())));
        }
    }
    calls
}

/// A router cannot list its routes, so they are read from the source, where each is `.route("/path", method(…))`.
fn routes_in(path: &Path) -> Vec<String> {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| routes_in(&entry.unwrap().path())).collect();
    }
    let source: String = String::from_utf8_lossy(&fs::read(path).unwrap()).split_whitespace().collect();
    let read = |rest: &str| {
        let (route, rest) = rest.strip_prefix('"')?.split_once("\",")?;
        let (method, rest) = rest.split_once('(')?;
        let has_one_method = !rest.split_once(')')?.1.starts_with('.');
        has_one_method.then(|| format!("{} {route}", method.to_uppercase()))
    };
    let routes = source.split(".route(").skip(1);
    routes.map(|rest| read(rest).unwrap_or_else(|| panic!("cannot read a route in {path:?}"))).collect()
}

async fn call(daemon: &Daemon, path: &str, token: Option<&str>) -> Verdict {
    let mut client = tonic::client::Grpc::new(daemon.channel());
    client.ready().await.unwrap();
    let request = token.map_or(Request::new(()), |token| signed(token, ()));
    let reply =
        client.server_streaming(request, path.parse().unwrap(), ProstCodec::<(), ()>::default()).await;
    match reply.map_or_else(|status| status.code(), |_| Code::Ok) {
        Code::Ok | Code::InvalidArgument | Code::NotFound => Verdict::Admitted,
        Code::Unauthenticated => Verdict::Unknown,
        Code::PermissionDenied => Verdict::Forbidden,
        Code::Unimplemented => Verdict::NoRule,
        other => panic!("{path}: {other:?}"),
    }
}

fn visit(daemon: &Daemon, route: &str, kind: &str, token: Option<&str>) -> Verdict {
    let route = route.replace("{id}", "line-1").replace("{name}", "base.css");
    let (method, path) = route.split_once(' ').unwrap();
    let cookie = token.map(|token| format!("Cookie: batchline-token={token}"));
    let headers: Vec<_> = [kind].into_iter().chain(cookie.as_deref()).collect();
    let status = BufReader::new(daemon.send(method, path, &headers, "")).lines().next().unwrap().unwrap();
    match status.split(' ').nth(1).unwrap() {
        "200" | "303" | "400" | "404" | "422" => Verdict::Admitted,
        "401" => Verdict::Unknown,
        "403" => Verdict::Forbidden,
        "405" | "501" => Verdict::NoRule,
        other => panic!("{route}: {other}"),
    }
}
