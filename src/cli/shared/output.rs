//! Everything that a command prints. People's text passes through here, and loses its control codes.

use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};

use anyhow::{Context, Result};
use comfy_table::presets::NOTHING;
use prost::Name;

use crate::model::Plan;
use crate::text::is_control_code;
use crate::wire::json;

const BUFFER_BYTES: usize = 64 * 1024;

/// Whoever was reading standard output has left, as `head` does.
#[derive(Debug, thiserror::Error)]
#[error("standard output is closed")]
pub struct ClosedPipe;

/// Whether a command prints for people or for scripts.
#[derive(Clone, Copy, clap::Args)]
pub struct Format {
    /// Print the API's message as JSON, for scripts
    #[arg(long)]
    pub json: bool,
}

/// Columns of text, aligned with spaces.
pub struct Table(comfy_table::Table);

/// Standard output, for JSON.
struct JsonOutput(BufWriter<StdoutLock<'static>>);

impl Format {
    /// Prints the message as indented JSON, or lets `for_people` print it.
    pub fn print<M: Name>(self, message: &M, for_people: impl FnOnce(&M) -> Result<()>) -> Result<()> {
        if self.json { write_json(&json::pretty(message)?) } else { for_people(message) }
    }

    /// Like [`Self::print`], for a plan. Its JSON is written as it is made, since it may be very long.
    pub fn print_plan(self, plan: &Plan, for_people: impl FnOnce() -> Result<()>) -> Result<()> {
        if self.json { stream_json(|output| json::write_plan(output, plan)) } else { for_people() }
    }

    /// Like [`Self::print`], for one of a stream of messages: its JSON takes one line.
    pub fn print_next<M: Name>(self, message: &M, for_people: impl FnOnce(&M) -> Result<()>) -> Result<()> {
        if self.json { write_json(&json::line(message)?) } else { for_people(message) }
    }
}

impl Table {
    pub fn new<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> Self {
        Self::of_lists(header.map(String::from), rows)
    }

    /// For columns that are not known beforehand.
    pub fn of_lists(
        header: impl IntoIterator<Item = String>,
        rows: impl IntoIterator<Item: IntoIterator<Item = String>>,
    ) -> Self {
        let mut table = Self::without_header(rows);
        table.0.set_header(Vec::from_iter(header));
        table
    }

    pub fn without_header(rows: impl IntoIterator<Item: IntoIterator<Item = String>>) -> Self {
        let mut table = comfy_table::Table::new();
        table.load_style(NOTHING).add_rows(
            rows.into_iter().map(|row| row.into_iter().map(|cell| harmless(&cell)).collect::<Vec<_>>()),
        );
        Self(table)
    }

    pub fn print(mut self) -> Result<()> {
        for column in self.0.column_iter_mut() {
            column.set_padding((0, 2));
        }
        write(&self.0.trim_fmt())
    }
}

/// Prints one line on standard output.
pub fn line(text: impl Display) -> Result<()> {
    write(&harmless(&text.to_string()))
}

/// Prints JSON that is not a message of the API.
pub fn json(value: &serde_json::Value) -> Result<()> {
    write_json(&format!("{value:#}"))
}

/// Prints an export, which has spelled out its own control codes.
pub fn csv(text: &str) -> Result<()> {
    write(text.trim_end_matches('\n'))
}

/// Prints a script of the program's own making.
pub fn script(text: &str) -> Result<()> {
    write(text.trim_end())
}

/// Tells the person something on standard error, if anyone is listening.
pub fn note(text: impl Display) {
    let lines: Vec<_> = text.to_string().lines().map(harmless).collect();
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

fn write_json(json: &str) -> Result<()> {
    stream_json(|output| output.write_all(json.as_bytes()))
}

fn stream_json(write_value: impl FnOnce(&mut JsonOutput) -> io::Result<()>) -> Result<()> {
    let mut output = JsonOutput(BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock()));
    explained(write_value(&mut output).and_then(|()| writeln!(output)).and_then(|()| output.flush()))
}

/// JSON must escape only the control codes below the space. Escaping the others too changes no value.
impl Write for JsonOutput {
    /// Takes whole characters, as a JSON writer gives them.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.iter().all(|&byte| byte <= b'~') {
            return self.0.write(bytes);
        }
        for character in String::from_utf8_lossy(bytes).chars() {
            if character > ' ' && is_control_code(character) {
                write!(self.0, "\\u{:04x}", u32::from(character))?;
            } else {
                self.0.write_all(character.encode_utf8(&mut [0; 4]).as_bytes())?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn write(text: &str) -> Result<()> {
    explained(writeln!(io::stdout(), "{text}"))
}

fn explained(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(ClosedPipe.into()),
        written => written.context("cannot write the output"),
    }
}

/// Spells out the characters that would drive a terminal, or reorder the text around them.
fn harmless(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_control_code(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

#[test]
fn control_codes_are_spelled_out_and_other_text_is_kept() {
    assert_eq!(harmless("\x1b[2J\u{9b}a\r\n\u{202e}"), r"\u{1b}[2J\u{9b}a\r\n\u{202e}");
    assert_eq!(harmless("Müller \"鋁\" 40×40"), "Müller \"鋁\" 40×40");
}
