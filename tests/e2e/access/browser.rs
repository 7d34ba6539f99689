//! Signing in and out, what each role is shown, and requests that other sites cause.

use crate::harness::Daemon;
use crate::web::http::assert_shows;

use super::{TOKENS, stdout};

const HTML: &str = "Accept: text/html";

#[tokio::test]
async fn a_kiosk_signs_in_once_at_its_own_address() {
    let mut daemon = Daemon::with_tables(TOKENS);
    let token = daemon.token("oven-1");
    let asked = daemon.request("GET", "/stations/oven-1", &[HTML], "");
    assert_eq!(asked.status, 401);
    assert_shows(&asked.body, &["action=\"/sign-in\"", "value=\"/stations/oven-1\""]);
    let wrong = daemon.post("/sign-in", "token=blt_0");
    assert_eq!((wrong.status, wrong.header("set-cookie")), (401, None));

    for (next, landing) in [
        ("/stations", "/stations"),
        ("/", "/stations/oven-1"),
        ("//other.example", "/stations/oven-1"),
        ("/%5Cother.example", "/stations/oven-1"),
        ("/%09/other.example", "/stations/oven-1"),
        ("https://other.example", "/stations/oven-1"),
    ] {
        let reply = daemon.post("/sign-in", &format!("token={token}&next={next}"));
        assert_eq!((reply.status, reply.header("location")), (303, Some(landing)), "{next}");
    }
    let given = daemon.post("/sign-in", &format!("token={token}"));
    let given = given.header("set-cookie").unwrap();
    assert_shows(given, &["HttpOnly", "SameSite=Lax", "Max-Age=34560000"]);

    daemon.restart();
    let cookie = format!("Cookie: other=ø; {}", given.split(';').next().unwrap());
    let page = daemon.request("GET", "/stations", &[HTML, &cookie], "");
    assert_eq!((page.status, page.header("set-cookie")), (200, Some(given)));
    assert_shows(&page.body, &["Sign out"]);
    let left = daemon.request("POST", "/sign-out", &[&cookie], "");
    assert_shows(left.header("set-cookie").unwrap(), &["batchline-token=;", "Max-Age=0"]);
}

#[tokio::test]
async fn a_terminal_has_buttons_only_for_those_who_may_report_there() {
    let daemon = Daemon::with_tables(TOKENS);
    for (caller, has_buttons) in [("viewer", false), ("line-1", false), ("oven-1", true), ("planner", true)] {
        let cookie = format!("Cookie: batchline-token={}", daemon.token(caller));
        let page = daemon.request("GET", "/stations/oven-1", &[&cookie], "");
        assert_shows(&page.body, &["Nothing to do"]);
        let shown = ["data-command", "Station down"].map(|text| page.body.contains(text));
        assert_eq!(shown, [has_buttons; 2], "{caller}");
    }
}

#[tokio::test]
async fn the_board_offers_each_role_only_what_it_may_do() {
    let daemon = Daemon::with_tables(TOKENS);
    let planner = daemon.token("planner");
    for line in [
        "orders submit --id WO-1 --extrusion-time 9m",
        "schedule --replan",
        "downtime add oven-1 --from 2099-01-01T00:00",
    ] {
        stdout(daemon.command(line).env("BATCHLINE_TOKEN", &planner));
    }
    let callers = [daemon.token("viewer"), daemon.token("line-1"), daemon.token("mes"), planner];
    let views = callers.map(|token| {
        let cookie = format!("Cookie: batchline-token={token}");
        ["/?order=WO-1", "/?batch=B-1"].map(|path| daemon.request("GET", path, &[&cookie], "").body).concat()
    });
    let shown = |text| views.each_ref().map(|view| view.contains(text));
    assert_eq!(shown("/plan.csv"), [true; 4]);
    for text in ["data-command", "data-dialog", "/orders/hold", "/downtime/withdraw"] {
        assert_eq!(shown(text), [false, false, true, true], "{text}");
    }
    for text in ["Expedite", "/batches/pin"] {
        assert_eq!(shown(text), [false, false, false, true], "{text}");
    }
}

#[tokio::test]
async fn another_site_can_neither_read_nor_call_on_loopback() {
    let daemon = Daemon::with_tables("[access]\nhosts = ['plan.example']");
    let status = |method, path, headers: &[&str]| daemon.request(method, path, headers, "").status;
    for host in ["localhost:1", "[::1]:1", "127.0.0.1", "PLAN.example:443"] {
        assert_eq!(status("GET", "/stations", &[&format!("Host: {host}")]), 200, "{host}");
    }
    for header in [
        "Host: rebound.example",
        "Host: localhost.rebound.example",
        "Origin: http://other.example",
        "Origin: http://127.0.0.1:1",
        "Sec-Fetch-Site: cross-site",
    ] {
        assert_eq!(status("GET", "/stations", &[header]), 403, "{header}");
        assert_eq!(status("POST", "/sign-out", &[header]), 403, "{header}");
        let replan = "/batchline.v1.PlanService/Replan";
        assert_eq!(status("POST", replan, &[header, "Content-Type: text/plain"]), 403, "{header}");
        assert_eq!(status("POST", replan, &[header, "Content-Type: application/grpc"]), 403, "{header}");
    }

    let click = ["Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document"];
    assert_eq!((status("GET", "/stations", &click), status("POST", "/sign-out", &click)), (200, 403));
    assert_eq!(status("GET", "/stations", &[click[0], "Sec-Fetch-Dest: iframe"]), 403);
    assert_eq!(daemon.request("GET", "/stations", &[], "").header("x-frame-options"), Some("DENY"));
}

#[tokio::test]
async fn a_proxy_that_drops_the_port_is_named_as_the_cause() {
    let reply =
        Daemon::start().request("POST", "/replan", &["Host: localhost", "Origin: http://localhost:8080"], "");
    assert_eq!(reply.status, 403);
    assert_shows(&reply.body, &["\"http://localhost:8080\"", "$http_host"]);
}
