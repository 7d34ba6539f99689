//! A refusal over HTTP/1.1 reaches a client that sends its whole body before it reads.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::time::Duration;

use crate::harness::Daemon;

const SUBMIT: &str = "/batchline.v1.OrderService/SubmitOrders";
/// More than the system's buffers hold.
const BODY_MIB: usize = 20;

fn begin(daemon: &Daemon, path: &str, media_type: &str, mebibytes: usize) -> TcpStream {
    let mut socket = TcpStream::connect(&daemon.address).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    socket.set_write_timeout(Some(Duration::from_secs(60))).unwrap();
    let length = mebibytes << 20;
    let head =
        format!("POST {path} HTTP/1.1\r\nContent-Type: {media_type}\r\nContent-Length: {length}\r\n\r\n");
    socket.write_all(head.as_bytes()).unwrap();
    socket
}

fn send(socket: &mut TcpStream, mebibytes: usize) -> std::io::Result<()> {
    let chunk = vec![b' '; 1 << 20];
    (0..mebibytes).try_for_each(|_| socket.write_all(&chunk))
}

fn status_of(socket: TcpStream) -> String {
    let line = BufReader::new(socket).lines().next().unwrap().unwrap();
    line.split(' ').nth(1).unwrap().to_owned()
}

#[tokio::test]
async fn calls_and_pages_are_refused_in_words() {
    let secured = Daemon::with_config("access.tokens = 'tokens.json'");
    let roomy = Daemon::with_config("limits.message_bytes = 30000000");
    let usual = Daemon::start();
    for (daemon, path, media_type, status) in [
        (&secured, SUBMIT, "application/json", "401"),
        (&secured, "/orders/import", "multipart/form-data; boundary=cut", "401"),
        (&usual, SUBMIT, "application/json", "429"),
        (&usual, "/orders/import", "multipart/form-data; boundary=cut", "413"),
        (&roomy, SUBMIT, "text/xml", "415"),
        (&roomy, "/absent", "text/xml", "404"),
    ] {
        let mut socket = begin(daemon, path, media_type, BODY_MIB);
        send(&mut socket, BODY_MIB).unwrap();
        assert_eq!(status_of(socket), status, "{path}");
    }
}

#[tokio::test]
async fn the_refusal_does_not_wait_for_the_body_and_a_huge_one_is_cut_off() {
    let daemon = Daemon::with_config("limits.message_bytes = 1000");
    let mut socket = begin(&daemon, SUBMIT, "application/json", 200);
    assert_eq!(status_of(socket.try_clone().unwrap()), "429");
    assert!(send(&mut socket, 200).is_err());
}
