//! OpenDocument workbooks. They are read here, since the library would lay out every repeated cell, and drop merges and shown text.

use std::collections::HashSet;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use crate::sheet::grid::{Cell, Grid, Origin, Value, shown_number};
use crate::sheet::spelling::is_blank;
use crate::sheet::{Fault, limits, units, written_date};

use super::format::Format;
use super::{Sheet, Workbook, has_password, part, unreadable};

/// The most spaces that one element may stand for.
const MOST_SPACES: usize = 64;

pub(super) struct Book {
    content: String,
    /// Each sheet, and where its element begins in the content.
    sheets: Vec<(String, bool, usize)>,
    /// The names of the styles that strike text out.
    struck: HashSet<String>,
}

/// A cell as it is written: once for so many columns, and merged over so many rows.
struct Written {
    cell: Cell,
    columns: usize,
    rows: usize,
}

/// The workbook, unless the archive holds another kind.
pub(super) fn open(bytes: &[u8]) -> Result<Option<Book>, Fault> {
    if part(bytes, "META-INF/manifest.xml")?.is_some_and(|manifest| manifest.contains("encryption-data")) {
        return Err(has_password());
    }
    let Some(content) = part(bytes, "content.xml")? else { return Ok(None) };
    let mut reader = Reader::from_str(&content);
    let mut sheets = Vec::new();
    let mut hidden = HashSet::new();
    let mut struck = HashSet::new();
    let mut style = None;
    loop {
        let position = reader.buffer_position() as usize;
        match reader.read_event().map_err(unreadable)? {
            Event::Eof => break,
            Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                "style:style" => style = attribute(&tag, "style:name"),
                "style:table-properties" if attribute(&tag, "table:display").as_deref() == Some("false") => {
                    _ = hidden.insert(style.clone())
                }
                "style:text-properties"
                    if attribute(&tag, "style:text-line-through-style")
                        .is_some_and(|line| line != "none") =>
                {
                    struck.extend(style.clone())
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
    Ok(Some(Book { content, sheets, struck }))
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
        let mut row = 1_usize;
        let mut merged = Vec::new();
        while grid.rows.len() <= most_rows {
            match reader.read_event().map_err(unreadable)? {
                Event::Start(tag) if tag.name().as_ref() == "table:table-row" => {
                    let cells = self.read_row(&tag, &mut reader)?;
                    let end = row.saturating_add(count(&tag, "table:number-rows-repeated"));
                    merged.extend(
                        cells
                            .iter()
                            .filter(|it| it.rows > 1)
                            .map(|it| (row..=row.saturating_add(it.rows - 1), it.cell.column)),
                    );
                    // The grid refuses a cell past its limits, which ends even the longest repetition.
                    for row in (row..end).take_while(|_| !cells.is_empty()) {
                        for Written { cell, columns, .. } in &cells {
                            for column in cell.column..cell.column.saturating_add(*columns) {
                                grid.add(row, Cell { column, ..cell.clone() })?;
                            }
                        }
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

impl Book {
    /// The cells of a row that are not blank.
    fn read_row(&self, row: &BytesStart<'_>, reader: &mut Reader<&[u8]>) -> Result<Vec<Written>, Fault> {
        let usual_style = attribute(row, "table:default-cell-style-name");
        let mut cells = Vec::new();
        let mut column = 0_usize;
        while cells.len() <= limits::COLUMNS {
            let tag = match reader.read_event().map_err(unreadable)? {
                Event::Start(tag) => tag,
                Event::End(_) | Event::Eof => break,
                _ => continue,
            };
            let columns = count(&tag, "table:number-columns-repeated");
            let rows = count(&tag, "table:number-rows-spanned");
            let origin = attribute(&tag, "table:formula").map_or(Origin::Typed, |it| Origin::of_formula(&it));
            let style = attribute(&tag, "table:style-name");
            let is_struck =
                style.as_ref().or(usual_style.as_ref()).is_some_and(|it| self.struck.contains(it));
            let (text, value) = value_of(&tag, read_text(reader)?, origin);
            if !text.chars().all(is_blank) && tag.name().as_ref() == "table:table-cell" {
                cells.push(Written { cell: Cell { column, text, value, origin, is_struck }, columns, rows });
            }
            column = column.saturating_add(columns);
        }
        Ok(cells)
    }
}

/// What a cell shows, up to its end.
fn read_text(reader: &mut Reader<&[u8]>) -> Result<String, Fault> {
    let mut text = String::new();
    let mut depth = 0_usize;
    loop {
        match reader.read_event().map_err(unreadable)? {
            Event::Start(tag) if floats_above(&tag) => {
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

/// Whether an element is a comment, a text box or a drawing, which a cell only anchors.
fn floats_above(tag: &BytesStart<'_>) -> bool {
    tag.name().as_ref() == "office:annotation" || tag.name().as_ref().starts_with("draw:")
}

fn value_of(tag: &BytesStart<'_>, shown: String, origin: Origin) -> (String, Value) {
    let number = attribute(tag, "office:value").and_then(|value| value.parse::<f64>().ok());
    let time =
        attribute(tag, "office:time-value").and_then(|value| value.parse::<jiff::SignedDuration>().ok());
    // An error is saved with the value 0, and not every program marks it.
    let is_error = attribute(tag, "calcext:value-type").as_deref() == Some("error")
        || (origin != Origin::Typed && looks_like_error(&shown, number));
    match (number, time, attribute(tag, "office:date-value")) {
        _ if is_error => (if shown.is_empty() { "#N/A".into() } else { shown }, Value::Error),
        (Some(number), ..) => (text_of_number(number, shown), Value::Number(number)),
        (_, Some(time), _) => {
            let parts: Vec<_> = shown.split(':').collect();
            let begins_with_minutes = time.as_mins() > 0 && parts[0].parse() == Ok(time.as_mins());
            let format = if parts.len() == 2 && !begins_with_minutes { "h:mm" } else { "h:mm:ss" };
            Format::parse(format).days(time.div_duration_f64(written_date::DAY), false, false)
        }
        (.., Some(date)) if shown.contains(':') || shown.is_empty() => (date.replace('T', " "), Value::Text),
        (.., Some(date)) => (date.trim_end_matches("T00:00:00").replace('T', " "), Value::Text),
        _ if shown.is_empty() && origin != Origin::Typed && attribute(tag, "office:value-type").is_none() => {
            Value::unsaved()
        }
        _ => (shown, Value::Text),
    }
}

/// A column that is too narrow shows `###`, and is no error.
fn looks_like_error(shown: &str, number: Option<f64>) -> bool {
    let is_code = shown.strip_prefix('#').is_some_and(|code| code.starts_with(char::is_alphabetic));
    shown.starts_with("Err:") || (is_code && number == Some(0.0))
}

/// The file has each number as it is shown, from which its zeros, its mask or its unit is taken.
fn text_of_number(number: f64, shown: String) -> String {
    let unit = shown.rsplit(|it: char| it.is_ascii_digit()).next().unwrap_or_default().trim();
    let digits: String = shown.chars().filter(char::is_ascii_digit).collect();
    let is_masked =
        digits.parse() == Ok(number) && unit.is_empty() && !shown.contains([',', '.', ' ', '\u{a0}']);
    let with_point = shown.replace(',', ".");
    if units::is_unit(unit) {
        format!("{} {unit}", shown_number(number))
    } else if is_masked {
        shown
    } else if number.fract() != 0.0 && with_point.parse() == Ok(number) && !shown.contains('E') {
        with_point
    } else {
        shown_number(number)
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    Some(unescape(&tag.try_get_attribute(name).ok()??.value).ok()?.into_owned())
}

fn count(tag: &BytesStart<'_>, name: &str) -> usize {
    attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1)
}
