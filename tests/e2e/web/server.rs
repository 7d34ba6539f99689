//! What all pages share: assets, headers, failures and live regions.

use tonic::Code;
use tonic::codegen::http::uri::PathAndQuery;

use crate::harness::{Daemon, orders};

use super::http::{FORM, assert_shows};

#[tokio::test]
async fn a_page_loads_only_the_daemons_own_assets() {
    let daemon = Daemon::start();
    for path in ["/stations", "/stations/line-1"] {
        let page = daemon.request("GET", path, &[], "");
        assert_shows(page.header("content-security-policy").unwrap(), &["default-src 'none'"]);
        assert!(["://", "style=", "<style"].iter().all(|text| !page.body.contains(text)), "{page:?}");

        let names: Vec<_> = page.body.split('"').filter(|value| value.starts_with("/assets/")).collect();
        assert!(names.len() > 3, "{names:?}");
        for name in names {
            let asset = daemon.request("GET", name, &[], "");
            let known = format!("If-None-Match: {}", asset.header("etag").unwrap());
            assert_eq!((asset.status, daemon.request("GET", name, &[&known], "").status), (200, 304));
        }
    }
}

#[tokio::test]
async fn each_kind_of_client_is_told_in_its_own_terms_what_does_not_exist() {
    let daemon = Daemon::start();
    let page = daemon.request("GET", "/stations/press", &["Accept: text/html"], "");
    assert_eq!(page.status, 404);
    assert_shows(&page.body, &["<nav", "use one of line-1, truck-1, oven-1"]);

    let text = daemon.request("GET", "/assets/nothing.js", &[], "");
    assert_eq!((text.status, text.body.as_str()), (404, "There is no page at this address."));

    let mut client = tonic::client::Grpc::new(daemon.channel());
    client.ready().await.unwrap();
    let (path, codec) =
        (PathAndQuery::from_static("/no.Such/Call"), tonic_prost::ProstCodec::<(), ()>::default());
    let status = client.unary(tonic::Request::new(()), path, codec).await.unwrap_err();
    assert_eq!(status.code(), Code::Unimplemented);
}

#[tokio::test]
async fn only_a_post_from_the_daemons_own_pages_changes_anything() {
    let daemon = Daemon::start();
    let path = "/stations/oven-1/down";
    assert_eq!(daemon.request("GET", path, &[], "").status, 405);
    for header in ["Origin: http://other.example", "Origin: null", "Sec-Fetch-Site: same-site"] {
        assert_eq!(daemon.request("POST", path, &[FORM, header], "").status, 403, "{header}");
    }
    assert_shows(&daemon.page("/stations/oven-1"), &["Nothing to do"]);

    let own = format!("Origin: http://{}", daemon.address);
    assert_eq!(daemon.request("POST", path, &[FORM, &own], "").status, 200);
    assert_shows(&daemon.page("/stations/oven-1"), &["Station is down"]);
}

#[cfg(unix)]
#[tokio::test]
async fn a_feed_sends_changes_and_heartbeats_until_the_daemon_stops() {
    let mut daemon = Daemon::start();
    let mut feed = daemon.feed("/feeds/stations");
    feed.shows("Nothing to do");
    daemon.submit(orders(3)).await.unwrap();
    feed.shows("Set up WO-");
    assert!(feed.find(|message| message["html"].is_null()).unwrap()["now"].is_i64());

    assert!(daemon.terminate().await.success());
    assert_eq!(feed.find(|_| false), None);
    assert!(!daemon.log().contains("stopped waiting"), "the stream should end without the grace");
}
