//! CSV and its like: any encoding, and any of the usual delimiters.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

use crate::text;

use super::grid::{Cell, Grid, Row};
use super::header::Search;
use super::{Fault, Setting, Source, limits};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// The sides of a list that is drawn as a box.
const BARS: [char; 3] = ['│', '┃', '║'];
/// A last line that no decoded text holds. A quote that is never closed swallows it.
const END: &str = "\0";
/// How much text, from the first byte that is not ASCII, a code page is guessed from.
const SAMPLE_BYTES: usize = 256 << 10;
/// How much text the first tags of a web page are looked for in.
const MARKUP_BYTES: usize = 4 << 10;

pub(super) fn read(bytes: &[u8], search: Search<'_>) -> Result<(Source, Vec<Row>), Fault> {
    let known = text::marked_encoding(bytes).or(search.options.encoding);
    let encoding = known.unwrap_or_else(|| guess_encoding(bytes));
    let text = text::decode_as(encoding, bytes).map_err(|malformed| match known {
        _ if bytes.contains(&0) => Fault::new(format!(
            "the file holds zero bytes, so it is damaged, or is not CSV or XLSX: {malformed}"
        )),
        Some(_) => Fault::new(malformed.to_string()),
        None => Fault::new(malformed.to_string()).settled_by(Setting::Encoding),
    })?;
    if let Some(kind) = markup_in(&text) {
        let remedy = "open it in a spreadsheet, and save it as XLSX or CSV";
        return Err(Fault::new(format!("the file is {kind}, whatever its name says; {remedy}")));
    }
    // Editors of the DOS era end a file with Ctrl-Z.
    let text = format!("{}\n{END}", text.trim_end_matches('\x1a'));
    let text = if text.lines().any(|line| line.starts_with(BARS)) { text.replace(BARS, "|") } else { text };
    let (delimiter, text) =
        declared_delimiter(&text).unwrap_or_else(|| (likeliest_delimiter(&text, search), &text));
    let guessed = known.is_none() && encoding != UTF_8;
    let source = Source::Text { encoding: encoding.name(), guessed, delimiter: delimiter.into() };
    let mut grid = Grid::default();
    let marked = with_ditto_marks(text, delimiter.into());
    split(marked.as_deref().unwrap_or(text), delimiter, usize::MAX, &mut grid)?;
    Ok((source, grid.rows))
}

/// Many systems export a web page or XML, and name it `.xls`.
fn markup_in(text: &str) -> Option<&'static str> {
    let text = text.trim_start();
    let top = text[..text.floor_char_boundary(MARKUP_BYTES)].to_lowercase();
    let has_html = ["<html", "<table", "<!doctype", "<meta", "<style"].iter().any(|tag| top.contains(tag));
    if top.starts_with("<?xml") && !top.contains("<html") {
        Some("XML")
    } else if top.starts_with("mime-version:") || (top.starts_with('<') && has_html) {
        Some("a web page (HTML)")
    } else {
        None
    }
}

/// The text with a plain ditto mark for each quote that is alone in a cell, if every line then has a row's cells.
///
/// Otherwise such a quote opens a text that begins with a delimiter or a new line.
fn with_ditto_marks(text: &str, delimiter: char) -> Option<String> {
    let is_mark = |cell: &str| cell.strip_suffix([delimiter, '\n']) == Some("\"");
    let has_mark = |line: &&str| line.split_inclusive(delimiter).any(is_mark);
    let lines = || text.split_inclusive('\n');
    let width = |line: &str| line.matches(delimiter).count();
    let usual = lines().take_while(|line| !has_mark(line)).last().map(width)?;
    let is_row = |line: &str| {
        width(line) == usual
            && line.split_inclusive(delimiter).all(|cell| is_mark(cell) || !cell.contains('"'))
    };
    let mut marked = lines().filter(has_mark).peekable();
    (marked.peek().is_some() && marked.all(is_row)).then(|| {
        let cells = text.split_inclusive([delimiter, '\n']);
        cells.map(|cell| if is_mark(cell) { cell.replacen('"', "〃", 1) } else { cell.into() }).collect()
    })
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let mut sound = 0;
    let mut broken = 0;
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    // Damaged UTF-8 is to be refused: as a code page, its sound characters would be garbled.
    if sound >= broken {
        return UTF_8;
    }
    let end = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLE_BYTES);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

/// Excel's first line `sep=;`, and the text from the end of that line.
fn declared_delimiter(text: &str) -> Option<(u8, &str)> {
    let (line, rest) = text.split_at(text.find('\n')?);
    match line.trim_matches('"').to_ascii_lowercase().as_bytes() {
        [b's', b'e', b'p', b'=', delimiter, ..] if delimiter.is_ascii() => Some((*delimiter, rest)),
        _ => None,
    }
}

/// The one that makes the best header.
fn likeliest_delimiter(text: &str, search: Search<'_>) -> u8 {
    let rank = |&delimiter: &u8| {
        let mut top = Grid::default();
        // The rows before a fault are enough to judge by.
        let _ = split(text, delimiter, limits::HEADER_ROWS, &mut top);
        search.likeliest(&top.rows).map(|(_, rank)| rank)
    };
    DELIMITERS.into_iter().rev().max_by_key(rank).unwrap_or(b',')
}

fn split(text: &str, delimiter: u8, most_rows: usize, grid: &mut Grid) -> Result<(), Fault> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let mut row = 0;
    while grid.rows.len() < most_rows {
        // The reader passes over empty lines, but a spreadsheet numbers them.
        let unread = text.bytes().skip(reader.position().byte() as usize);
        row += 1 + unread.take_while(|&byte| byte == b'\n').count();
        let more = reader.read_record(&mut record).map_err(|why| Fault::new(why.to_string()).in_row(row))?;
        if !more || record.as_slice() == END {
            break;
        }
        if record.as_slice().ends_with(END) {
            let fault = Fault::new("opens a quote that is never closed; close it, or remove it");
            return Err(fault.in_cell(row, record.len() - 1));
        }
        for (column, text) in record.iter().enumerate() {
            grid.add(row, Cell::typed(column, without_late_quotes(text)))?;
        }
    }
    Ok(())
}

/// After `, ` the reader takes quotes for part of the text.
fn without_late_quotes(text: &str) -> &str {
    let inner = text.strip_prefix(' ').and_then(|text| text.trim().strip_prefix('"')?.strip_suffix('"'));
    inner.unwrap_or(text)
}
