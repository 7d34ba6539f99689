//! Just enough of a browser. It speaks HTTP/1.0, so that no body comes in chunks.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::harness::Daemon;

/// Only a test that has already failed waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    head: String,
    pub body: String,
}

/// A live region's stream.
pub struct Feed(pub BufReader<TcpStream>);

impl Daemon {
    /// A page that must exist.
    #[track_caller]
    pub fn page(&self, path: &str) -> String {
        let reply = self.request("GET", path, &["Accept: text/html"], "");
        assert_eq!(reply.status, 200, "{reply:?}");
        reply.body
    }

    pub fn post(&self, path: &str, form: &str) -> Reply {
        self.request("POST", path, &[FORM], form)
    }

    /// Posts a form that may hold a file.
    pub fn upload(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        let part = |(name, value): &(&str, &str)| {
            format!("--cut\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n{value}\r\n")
        };
        let body = fields.iter().map(part).collect::<String>() + "--cut--\r\n";
        self.request("POST", path, &["Content-Type: multipart/form-data; boundary=cut"], &body)
    }

    pub fn request(&self, method: &str, path: &str, headers: &[&str], body: &str) -> Reply {
        let mut text = String::new();
        self.send(method, path, headers, body).read_to_string(&mut text).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        let status = head.split(' ').nth(1).unwrap().parse().unwrap();
        Reply { status, head: head.into(), body: body.into() }
    }

    pub fn feed(&self, path: &str) -> Feed {
        Feed(BufReader::new(self.send("GET", path, &[], "")))
    }

    pub fn send(&self, method: &str, path: &str, headers: &[&str], body: &str) -> TcpStream {
        let (host, length) = (&self.address, body.len());
        let headers: String = headers.iter().flat_map(|header| [header, "\r\n"]).collect();
        let own_host = if headers.contains("Host: ") { String::new() } else { format!("Host: {host}\r\n") };
        let head = format!("{method} {path} HTTP/1.0\r\n{own_host}Content-Length: {length}\r\n{headers}");
        let mut socket = TcpStream::connect(host).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket.write_all(format!("{head}\r\n{body}").as_bytes()).unwrap();
        socket
    }
}

pub const FORM: &str = "Content-Type: application/x-www-form-urlencoded";

impl Reply {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }
}

impl Feed {
    /// The first message that is wanted, unless the stream ends before it.
    pub fn find(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Option<Value> {
        let began = Instant::now();
        let lines = (&mut self.0).lines().map(Result::unwrap);
        lines
            .inspect(|_| assert!(began.elapsed() < PATIENCE, "the message should have come by now"))
            .filter_map(|line| Some(serde_json::from_str(line.strip_prefix("data: ")?).unwrap()))
            .find(is_wanted)
    }

    /// Waits for markup with this text.
    #[track_caller]
    pub fn shows(&mut self, text: &str) {
        let found = self.find(|message| message["html"].as_str().is_some_and(|html| html.contains(text)));
        assert!(found.is_some(), "the stream ended without {text:?}");
    }
}

#[track_caller]
pub fn assert_shows(page: &str, texts: &[&str]) {
    for text in texts {
        assert!(page.contains(text), "{text:?} is missing from {page}");
    }
}
