//! OpenDocument workbooks. They are read here, since the library would lay out every repeated cell, and drop merges and shown text.

use std::collections::HashSet;
use std::io::{Cursor, Read};

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::sheet::grid::{Grid, Origin, Value, is_blank};
use crate::sheet::{Fault, Unit, duration, limits};

use super::{Sheet, Workbook, format, unreadable};

/// The most spaces that one element may stand for.
const MOST_SPACES: usize = 64;

pub(super) struct Book {
    content: String,
    /// Each sheet, and where its element begins in the content.
    sheets: Vec<(String, bool, usize)>,
}

/// A cell as it is written: once for so many columns, and merged over so many rows.
struct Written {
    column: usize,
    columns: usize,
    rows: usize,
    text: String,
    value: Value,
    origin: Origin,
}

/// The workbook, unless the archive holds another kind.
pub(super) fn open(bytes: &[u8]) -> Result<Option<Book>, Fault> {
    let (mut archive, mut content) =
        (ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?, String::new());
    let Ok(mut part) = archive.by_name("content.xml") else { return Ok(None) };
    part.read_to_string(&mut content).map_err(unreadable)?;
    let (mut reader, mut sheets, mut hidden, mut style) =
        (Reader::from_str(&content), Vec::new(), HashSet::new(), None);
    loop {
        let position = reader.buffer_position() as usize;
        match reader.read_event().map_err(unreadable)? {
            Event::Eof => break,
            Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                "style:style" => style = attribute(&tag, "style:name"),
                "style:table-properties" if attribute(&tag, "table:display").as_deref() == Some("false") => {
                    _ = hidden.insert(style.clone())
                }
                "table:table" => sheets.push((
                    attribute(&tag, "table:name").unwrap_or_default(),
                    !hidden.contains(&attribute(&tag, "table:style-name")),
                    position,
                )),
                _ => {}
            },
            _ => {}
        }
    }
    Ok(Some(Book { content, sheets }))
}

impl Workbook for Book {
    fn sheets(&self) -> Vec<Sheet> {
        self.sheets
            .iter()
            .map(|(name, is_visible, _)| Sheet { name: name.clone(), is_visible: *is_visible })
            .collect()
    }

    fn read(&mut self, sheet: &str, most_rows: usize, grid: &mut Grid) -> Result<(), Fault> {
        let start = self
            .sheets
            .iter()
            .find(|(name, ..)| name == sheet)
            .and_then(|&(.., start)| self.content.get(start..));
        let mut reader = Reader::from_str(start.unwrap_or_default());
        reader.config_mut().expand_empty_elements = true;
        let (mut row, mut merged) = (1_usize, Vec::new());
        while grid.rows.len() <= most_rows {
            match reader.read_event().map_err(unreadable)? {
                Event::Start(tag) if tag.name().as_ref() == "table:table-row" => {
                    let (cells, end) = (
                        read_row(&mut reader)?,
                        row.saturating_add(count(&tag, "table:number-rows-repeated")),
                    );
                    merged.extend(
                        cells
                            .iter()
                            .filter(|it| it.rows > 1)
                            .map(|it| (row..=row.saturating_add(it.rows - 1), it.column)),
                    );
                    // The grid refuses a cell past its limits, which ends even the longest repetition.
                    for (row, cell) in (row..end)
                        .take_while(|_| !cells.is_empty())
                        .flat_map(|row| cells.iter().map(move |cell| (row, cell)))
                    {
                        (cell.column..cell.column.saturating_add(cell.columns)).try_for_each(|column| {
                            grid.add(row, column, &cell.text, cell.value, cell.origin)
                        })?;
                    }
                    row = end;
                }
                Event::End(tag) if tag.name().as_ref() == "table:table" => break,
                Event::Eof => return Err(unreadable("it is cut short")),
                _ => {}
            }
        }
        merged.into_iter().try_for_each(|(rows, column)| grid.fill_down(rows, column))
    }
}

/// The cells of a row that are not blank.
fn read_row(reader: &mut Reader<&[u8]>) -> Result<Vec<Written>, Fault> {
    let (mut cells, mut column) = (Vec::new(), 0_usize);
    while cells.len() <= limits::COLUMNS {
        let tag = match reader.read_event().map_err(unreadable)? {
            Event::Start(tag) => tag,
            Event::End(_) | Event::Eof => break,
            _ => continue,
        };
        let (columns, rows) =
            (count(&tag, "table:number-columns-repeated"), count(&tag, "table:number-rows-spanned"));
        let origin =
            attribute(&tag, "table:formula").map_or(Origin::Typed, |formula| Origin::of_formula(&formula));
        let (text, value) = value_of(&tag, read_text(reader)?, origin);
        if !text.chars().all(is_blank) && tag.name().as_ref() == "table:table-cell" {
            cells.push(Written { column, columns, rows, text, value, origin });
        }
        column = column.saturating_add(columns);
    }
    Ok(cells)
}

/// What a cell shows, up to its end.
fn read_text(reader: &mut Reader<&[u8]>) -> Result<String, Fault> {
    let (mut text, mut depth) = (String::new(), 0_usize);
    loop {
        match reader.read_event().map_err(unreadable)? {
            Event::Start(tag) if tag.name().as_ref() == "office:annotation" => {
                _ = reader.read_to_end(tag.name()).map_err(unreadable)?
            }
            Event::Start(tag) => {
                depth += 1;
                match tag.name().as_ref() {
                    "text:p" | "text:line-break" if !text.is_empty() => text.push('\n'),
                    "text:s" | "text:tab" => text += &" ".repeat(count(&tag, "text:c").min(MOST_SPACES)),
                    _ => {}
                }
            }
            Event::End(_) if depth == 0 => return Ok(text),
            Event::End(_) => depth -= 1,
            Event::Text(piece) if depth > 0 => text += &piece.xml10_content(),
            Event::GeneralRef(name) => {
                text += &unescape(&format!("&{};", name.xml10_content())).map_err(unreadable)?
            }
            Event::Eof => return Err(unreadable("it is cut short")),
            _ => {}
        }
    }
}

fn value_of(tag: &BytesStart<'_>, shown: String, origin: Origin) -> (String, Value) {
    let number = attribute(tag, "office:value").and_then(|value| value.parse::<f64>().ok());
    let time =
        attribute(tag, "office:time-value").and_then(|value| value.parse::<jiff::SignedDuration>().ok());
    match (number, time, attribute(tag, "office:date-value")) {
        (Some(number), ..) => {
            let digits: String = shown.chars().filter(char::is_ascii_digit).collect();
            let is_masked = digits.parse() == Ok(number)
                && shown.ends_with(|it: char| it.is_ascii_digit())
                && !shown.contains([',', '.', ' ', '\u{a0}']);
            let unit = Unit::named(&duration::split_unit(&shown).1.to_lowercase());
            let (plain, value) = format::number(number, "");
            (if is_masked { shown } else { plain }, unit.map_or(value, |unit| Value::Time(number, unit)))
        }
        (_, Some(time), _) => format::days(
            time.as_secs_f64() / 86_400.0,
            false,
            false,
            if shown.matches(':').count() == 1 { "h:mm" } else { "h:mm:ss" },
        ),
        (.., Some(date)) if shown.contains(':') || shown.is_empty() => (date.replace('T', " "), Value::Text),
        (.., Some(date)) => (date.trim_end_matches("T00:00:00").replace('T', " "), Value::Text),
        _ if shown.is_empty() && origin != Origin::Typed && attribute(tag, "office:value-type").is_none() => {
            ("=…".into(), Value::Unsaved)
        }
        _ => (shown, Value::Text),
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    Some(unescape(&tag.try_get_attribute(name).ok()??.value).ok()?.into_owned())
}

fn count(tag: &BytesStart<'_>, name: &str) -> usize {
    attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1)
}
