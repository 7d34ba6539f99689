//! Workbooks of any kind: which kind a file is, and which of its sheets has the orders or the dies.

mod format;
mod ods;
mod xls;
mod xls_styles;
mod xlsx;

use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use zip::ZipArchive;
use zip::result::ZipError;

use super::grid::{Grid, Row};
use super::header::Search;
use super::{Fault, Setting, Source, limits};

const ZIP: &[u8] = b"PK\x03\x04";
/// The container of `.xls` files, and of workbooks with a password.
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

struct Sheet {
    name: String,
    is_visible: bool,
}

/// How a cell is shown.
#[derive(Clone, Default)]
struct Style {
    format: format::Format,
    is_struck: bool,
}

trait Workbook {
    fn sheets(&self) -> Vec<Sheet>;

    /// Reads a sheet, or at least so many of its rows.
    fn read(&mut self, sheet: &str, most_rows: usize, grid: &mut Grid) -> Result<(), Fault>;
}

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(super) fn read(bytes: &[u8], search: Search<'_>) -> Result<(Source, Vec<Row>), Fault> {
    let read = || {
        let mut workbook = open(bytes)?;
        let mut grid = Grid::default();
        let sheet = choose_sheet(&mut *workbook, search)?;
        workbook.read(&sheet, usize::MAX, &mut grid)?;
        Ok((Source::Workbook { sheet }, grid.rows))
    };
    // The library trusts some of the lengths in a file.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

fn open(bytes: &[u8]) -> Result<Box<dyn Workbook + '_>, Fault> {
    if bytes.starts_with(COMPOUND_FILE) {
        return Ok(Box::new(xls::open(bytes)?));
    }
    check_unpacked_size(bytes)?;
    Ok(match ods::open(bytes)? {
        Some(workbook) => Box::new(workbook),
        None => Box::new(xlsx::open(bytes)?),
    })
}

fn worksheets(all: &[calamine::Sheet]) -> Vec<Sheet> {
    let worksheets = all.iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    worksheets
        .map(|sheet| Sheet {
            name: sheet.name.clone(),
            is_visible: sheet.visible == calamine::SheetVisible::Visible,
        })
        .collect()
}

fn fill_merged(grid: &mut Grid, merged: &[calamine::Dimensions]) -> Result<(), Fault> {
    merged.iter().try_for_each(|it| {
        grid.fill_down(it.start.0 as usize + 1..=it.end.0 as usize + 1, it.start.1 as usize)
    })
}

fn unreadable(cause: impl Display) -> Fault {
    Fault::new(format!("the workbook cannot be read: {cause}; save it again as XLSX, or as CSV"))
}

fn has_password() -> Fault {
    Fault::new("the workbook has a password; open it in a spreadsheet, and save a copy without one")
}

/// A file of the archive as text, if it is there.
fn part(bytes: &[u8], name: &str) -> Result<Option<String>, Fault> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let Ok(part) = archive.by_name(name) else { return Ok(None) };
    io::read_to_string(part).map(Some).map_err(unreadable)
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
        let part = archive.by_index(index).map_err(|cause| match cause {
            ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => has_password(),
            other => unreadable(other),
        })?;
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(unreadable)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// The sheet that was asked for, or else the only visible one with a complete header.
fn choose_sheet(workbook: &mut dyn Workbook, search: Search<'_>) -> Result<String, Fault> {
    let sheets = workbook.sheets();
    if sheets.len() > limits::SHEETS {
        return Err(Fault::new(format!("the workbook has more than {} sheets; split it", limits::SHEETS)));
    }
    if let Some(wanted) = &search.options.sheet {
        let found =
            sheets.iter().find(|sheet| sheet.name.trim().to_lowercase() == wanted.trim().to_lowercase());
        return found.map(|sheet| sheet.name.clone()).ok_or_else(|| {
            let names: Vec<_> = sheets.iter().map(|sheet| &sheet.name).collect();
            Fault::quoting(wanted, format!("is not among the sheets {names:?}")).settled_by(Setting::Sheet)
        });
    }
    let mut ranked = Vec::new();
    for sheet in sheets.into_iter().filter(|sheet| sheet.is_visible) {
        let mut top = Grid::default();
        // A fault matters only in the sheet that is chosen, which is then read again.
        let _ = workbook.read(&sheet.name, limits::HEADER_ROWS, &mut top);
        let found = search.likeliest(&top.rows).map(|(header, rank)| (rank, header.kind.content()));
        ranked.push((found, sheet.name));
    }
    let best = ranked.iter().rev().max_by_key(|(found, _)| found);
    let (found, name) = best.ok_or_else(|| unreadable("it has no visible sheet"))?;
    if let Some((best, content)) = found.filter(|(rank, _)| rank.is_complete()) {
        let as_good = ranked.iter().filter(|(it, _)| {
            it.is_some_and(|(rank, other)| (rank.standing, other) == (best.standing, content))
        });
        let names: Vec<_> = as_good.map(|(_, name)| name).collect();
        if names.len() > 1 {
            let fault = Fault::new(format!("each of the sheets {names:?} has {content}"));
            return Err(fault.settled_by(Setting::Sheet));
        }
    }
    Ok(name.clone())
}
