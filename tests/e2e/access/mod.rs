//! Tokens, roles, TLS and limits. Every daemon here listens on loopback.

mod browser;
mod limits;
mod roles;
mod stations;
mod tls;
mod tokens;

use std::process::{Command, Output};

use tonic::Request;

use crate::harness::{Daemon, PLANT, batchline};

const TOKENS: &str = "[access]\ntokens = 'tokens.json'\n";

impl Daemon {
    /// A daemon for [`PLANT`] and these tables.
    fn with_tables(tables: &str) -> Self {
        Self::with_config(&format!("{PLANT}\n{tables}"))
    }

    /// A command that is aimed at this daemon and its config.
    fn command(&self, line: &str) -> Command {
        let mut command = batchline();
        command.args(line.split(' ')).env("BATCHLINE_SERVER", &self.address);
        command.env("BATCHLINE_CONFIG", self.folder.path().join("plant.toml"));
        command
    }

    /// A token named after its role, or after its station.
    fn token(&self, name: &str) -> String {
        let is_station = name.ends_with(|last: char| last.is_ascii_digit());
        let role = if is_station { format!("station --station {name}") } else { name.into() };
        stdout(&mut self.command(&format!("token create {name} --role {role}"))).trim().into()
    }
}

fn signed<T>(token: &str, message: T) -> Request<T> {
    let mut request = Request::new(message);
    request.metadata_mut().insert("authorization", format!("Bearer {token}").parse().unwrap());
    request
}

#[track_caller]
fn stdout(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

#[track_caller]
fn assert_fails(command: &mut Command, code: i32, text: &str) {
    let Output { status, stderr, .. } = command.output().unwrap();
    let stderr = String::from_utf8_lossy(&stderr);
    assert!(status.code() == Some(code) && stderr.contains(text), "{status}: {stderr}");
}
