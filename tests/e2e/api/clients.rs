//! What gRPC clients do besides plain calls: compress, set deadlines and cancel.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use batchline::wire::v1;
use tonic::Code;
use tonic::codec::CompressionEncoding;

use crate::harness::{Daemon, PLANT, orders, soon};

#[tokio::test]
async fn a_gzipped_request_is_taken_and_limited_by_its_unpacked_size() {
    let daemon = Daemon::with_config(&format!("{PLANT}\n[limits]\nmessage_bytes = 20000"));
    let mut client = daemon.orders().send_compressed(CompressionEncoding::Gzip);
    let request = |count| {
        let labels = || [("note".to_owned(), "x".repeat(200))].into();
        v1::SubmitOrdersRequest {
            orders: orders(count).into_iter().map(|it| v1::Order { labels: labels(), ..it }).collect(),
            hold: true,
            ..Default::default()
        }
    };
    assert_eq!(client.submit_orders(request(10)).await.unwrap().into_inner().created_count, 10);
    let refusal = client.submit_orders(request(500)).await.unwrap_err();
    assert_eq!(refusal.code(), Code::ResourceExhausted, "{refusal:?}");
}

/// tonic's client stops its own clock once a stream has begun, so only the daemon can end this one.
#[tokio::test]
async fn a_deadline_ends_a_stream() {
    let daemon = Daemon::start();
    daemon.plan().await;
    let mut request = tonic::Request::new(v1::WatchOrdersRequest::default());
    request.set_timeout(Duration::from_secs(2));
    let mut stream = daemon.orders().watch_orders(request).await.unwrap().into_inner();
    let end = loop {
        if let Err(status) = soon(stream.message()).await.map(Option::unwrap) {
            break status;
        }
    };
    assert_eq!(end.code(), Code::DeadlineExceeded);
}

/// The frames are written by hand, so that the whole burst arrives before the daemon reads any of it.
#[tokio::test]
async fn a_burst_of_cancelled_calls_leaves_the_connection_open() {
    const HEADERS: u8 = 1;
    const RESET: u8 = 3;
    const SETTINGS: u8 = 4;
    const GO_AWAY: u8 = 7;
    const LAST_STREAM: u32 = 2001;
    let frame = |kind: u8, flags: u8, stream: u32, payload: &[u8]| {
        [&(payload.len() as u32).to_be_bytes()[1..], &[kind, flags], &stream.to_be_bytes(), payload].concat()
    };
    // GET, http, /stations and localhost, as HPACK has them. The flags say that nothing follows.
    let request = |stream| frame(HEADERS, 5, stream, b"\x82\x86\x04\x09/stations\x01\x09localhost");
    let mut bytes = [&b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"[..], &frame(SETTINGS, 0, 0, &[])].concat();
    for stream in (1..LAST_STREAM).step_by(2) {
        bytes.extend(request(stream).into_iter().chain(frame(RESET, 0, stream, &8_u32.to_be_bytes())));
    }
    bytes.extend(request(LAST_STREAM));

    let daemon = Daemon::start();
    let mut socket = TcpStream::connect(&daemon.address).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    socket.write_all(&bytes).unwrap();
    loop {
        let mut head = [0; 9];
        socket.read_exact(&mut head).unwrap();
        let [a, b, c, kind, _, stream @ ..] = head;
        assert_ne!(kind, GO_AWAY);
        if (kind, u32::from_be_bytes(stream)) == (HEADERS, LAST_STREAM) {
            return;
        }
        socket.read_exact(&mut vec![0; u32::from_be_bytes([0, a, b, c]) as usize]).unwrap();
    }
}
