//! XLSX workbooks, read a cell at a time so that a far-off cell costs no memory.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::grid::{Grid, Row, Value};
use super::{Fault, Options, Setting, Source, Unit, date, duration, header, limits};

const ZIP: &[u8] = b"PK\x03\x04";
/// The container of `.xls` files, and of workbooks with a password.
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<(Source, Vec<Row>), Fault> {
    if bytes.starts_with(COMPOUND_FILE) {
        return Err(unreadable("it is in the old .xls format, or has a password"));
    }
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let sheet = choose_sheet(&mut workbook, options)?;
    let mut grid = Grid::default();
    read_cells(&mut workbook, &sheet, usize::MAX, &mut grid)?;
    Ok((Source::Workbook { sheet }, grid.rows))
}

fn unreadable(cause: impl Display) -> Fault {
    Fault::new(format!("the workbook cannot be read: {cause}; save it again as plain XLSX, or as CSV"))
}

fn check_unpacked_size(bytes: &[u8]) -> Result<(), Fault> {
    let limit = limits::UNPACKED_BYTES as u64;
    let too_large = || Fault::new(format!("the workbook unpacks to more than {} MiB; split it", limit >> 20));
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    if archive.decompressed_size().is_some_and(|declared| declared > limit.into()) {
        return Err(too_large());
    }
    // The declared sizes may be false.
    let mut room = limit;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(unreadable)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// The sheet that was asked for, or else the only visible one with a header of orders.
fn choose_sheet(workbook: &mut Workbook<'_>, options: &Options) -> Result<String, Fault> {
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    if sheets.len() > limits::SHEETS {
        return Err(Fault::new(format!("the workbook has more than {} sheets; split it", limits::SHEETS)));
    }
    if let Some(wanted) = &options.sheet {
        let found =
            sheets.iter().find(|sheet| sheet.name.trim().to_lowercase() == wanted.trim().to_lowercase());
        return found.map(|sheet| sheet.name.clone()).ok_or_else(|| {
            let names: Vec<_> = sheets.iter().map(|sheet| &sheet.name).collect();
            Fault::quoting(wanted, format!("is not among the sheets {names:?}")).settled_by(Setting::Sheet)
        });
    }
    let mut ranked = Vec::new();
    for sheet in sheets.into_iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        let mut top = Grid::default();
        // A fault matters only in the sheet that is chosen, which is then read again.
        let _ = read_cells(workbook, &sheet.name, limits::HEADER_ROWS, &mut top);
        ranked.push((header::likeliest(&top.rows, options).map(|(_, merit)| merit), sheet.name));
    }
    let with_orders = ranked.iter().filter(|(merit, _)| merit.is_some_and(|merit| merit.complete));
    let names: Vec<_> = with_orders.map(|(_, name)| name).collect();
    if names.len() > 1 {
        return Err(Fault::new(format!("each of the sheets {names:?} has orders")).settled_by(Setting::Sheet));
    }
    let best = ranked.into_iter().rev().max_by_key(|(merit, _)| *merit);
    best.map(|(_, name)| name).ok_or_else(|| unreadable("it has no visible sheet"))
}

fn read_cells(
    workbook: &mut Workbook<'_>,
    sheet: &str,
    most_rows: usize,
    grid: &mut Grid,
) -> Result<(), Fault> {
    let from_1904 = workbook.has_1904_epoch();
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    while grid.rows.len() <= most_rows
        && let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)?
    {
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let format = format.map_or("", |format| &format.format_code);
        let number = |number| (shown(number, format), Value::Number(number));
        let (text, value) = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::Int(whole) => number(*whole as f64),
            DataRef::Float(real) => number(*real),
            DataRef::DateTime(time) => {
                let days = time.as_f64();
                let date = date::of_serial(days, from_1904).filter(|_| time.is_datetime());
                let text = date.map_or_else(|| shown_clock(days, format), date::shown);
                (text, Value::Days { days, from_1904 })
            }
            DataRef::SharedString(text) => ((*text).into(), Value::Text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                (text.clone(), Value::Text)
            }
            DataRef::Bool(truth) => (truth.to_string().to_uppercase(), Value::Text),
            DataRef::Error(error) => (error.to_string(), Value::Text),
        };
        let (row, column) = cell.get_position();
        grid.add(row as usize + 1, column as usize, &text, value)?;
    }
    Ok(())
}

/// A number with the zeros and the prefix that a format such as `00000` or `"WO-"0000` gives it.
fn shown(number: f64, format: &str) -> String {
    let prefix = format.trim_end_matches('0');
    let width = format.len() - prefix.len();
    let is_literal = !prefix.contains(['0', '#', '?', '.', ',', ';', '[', '_', '*']);
    if width > 0 && format.len() <= 64 && is_literal && number >= 0.0 && number.fract() == 0.0 {
        return format!("{}{number:0width$}", prefix.replace(['"', '\\'], ""));
    }
    // A spreadsheet shows 15 digits, which hides the error in a sum such as 0.1 + 0.2.
    format!("{number:.14e}").parse().unwrap_or(number).to_string()
}

/// `7:30:00`, or `7:30` in a format such as `h:mm`.
fn shown_clock(days: f64, format: &str) -> String {
    let clock = duration::clock(Unit::Days.times(days));
    let hides_seconds = format.contains('h') && !format.contains('s');
    clock.strip_suffix(":00").filter(|_| hides_seconds).unwrap_or(&clock).into()
}
