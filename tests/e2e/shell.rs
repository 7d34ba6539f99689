//! Running the binary as someone at a shell would.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use serde_json::Value;

use crate::harness::{Daemon, batchline};

/// Only a test that has already failed waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// What a command that has ended left behind.
#[derive(Debug)]
pub struct Ended {
    code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A command that does not end by itself. Dropping it kills it.
pub struct Running {
    process: Child,
    lines: mpsc::Receiver<String>,
}

/// The binary with these arguments, which are split at spaces.
pub fn command(arguments: &str) -> Command {
    let mut command = batchline();
    command.args(arguments.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Like [`command`], pointed at a daemon.
pub fn client(daemon: &Daemon, arguments: &str) -> Command {
    let mut command = command(arguments);
    command.env("BATCHLINE_SERVER", &daemon.address);
    command
}

pub trait Run {
    /// Runs to the end with this on standard input.
    fn feed(&mut self, input: impl AsRef<[u8]>) -> Ended;

    fn run(&mut self) -> Ended {
        self.feed("")
    }

    fn start(&mut self) -> Running;
}

impl Run for Command {
    fn feed(&mut self, input: impl AsRef<[u8]>) -> Ended {
        let mut process = self.spawn().unwrap();
        // A command may rightly end before it has read anything.
        let _ = process.stdin.take().unwrap().write_all(input.as_ref());
        let output = process.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ended { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    fn start(&mut self) -> Running {
        let mut process = self.stderr(Stdio::inherit()).spawn().unwrap();
        let stdout = BufReader::new(process.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || stdout.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Running { process, lines }
    }
}

impl Ended {
    /// The standard output of a command that must have succeeded.
    #[track_caller]
    pub fn text(self) -> String {
        self.text_with_code(0)
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.text()).unwrap()
    }

    /// The standard output of a command that must have ended with this code.
    #[track_caller]
    pub fn text_with_code(self, code: i32) -> String {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self.stdout
    }

    /// Asserts the exit code, that nothing was printed as a result, and what the message mentions.
    #[track_caller]
    pub fn fails(self, code: i32, mentions: &[&str]) {
        assert_eq!((self.code, self.stdout.as_str()), (Some(code), ""), "{self:#?}");
        assert_mentions(&self.stderr, mentions);
    }
}

impl Running {
    /// The next line of standard output that holds this text.
    #[track_caller]
    pub fn line_with(&self, text: &str) -> String {
        loop {
            let line = self.lines.recv_timeout(PATIENCE).expect("the command should print more");
            if line.contains(text) {
                return line;
            }
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, mentions: &[&str]) {
    for mention in mentions {
        assert!(text.contains(mention), "{mention:?} is not in:\n{text}");
    }
}
