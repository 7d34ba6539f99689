//! What the commands that read a spreadsheet have in common.

use std::path::Path;

use anyhow::{Error, Result, anyhow};
use encoding_rs::Encoding;
use jiff::tz::TimeZone;

use crate::config::FromText;
use crate::sheet::{
    self, ClockChange, DateOrder, DecimalMark, Destination, Faults, Field, Import, Options, Unit,
};

use super::flags::one_of;
use super::input;

const HEADING: &str = "Reading a spreadsheet";

/// What a spreadsheet may leave open.
#[derive(clap::Args)]
pub struct Reading {
    /// The sheet of a workbook that has orders on several
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    sheet: Option<String>,
    /// The column that holds a field, such as id=Auftrag; repeat for more
    #[arg(long = "column", value_name = "FIELD=HEADER", value_parser = column, help_heading = HEADING)]
    columns: Vec<(Field, String)>,
    /// The code page of a CSV file, such as windows-1250
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = HEADING)]
    encoding: Option<&'static Encoding>,
    /// How to read 03/04/2027
    #[arg(long, value_name = "ORDER", value_parser = one_of::<DateOrder>(DateOrder::NAMES), help_heading = HEADING)]
    date_order: Option<DateOrder>,
    /// How to read 1.234
    #[arg(long, value_name = "MARK", value_parser = one_of::<DecimalMark>(DecimalMark::NAMES), help_heading = HEADING)]
    decimal_mark: Option<DecimalMark>,
    /// The unit of a bare duration, and of the first part of 7:30
    #[arg(long, value_name = "UNIT", value_parser = one_of::<Unit>(Unit::NAMES), help_heading = HEADING)]
    duration_unit: Option<Unit>,
    /// The zone of times that name none [default: the plant's]
    #[arg(long, value_name = "ZONE", value_parser = TimeZone::from_text, help_heading = HEADING)]
    time_zone: Option<TimeZone>,
    /// How to read a time that a change of the clocks skips or repeats
    #[arg(long, value_name = "WHICH", value_parser = one_of::<ClockChange>(ClockChange::NAMES), help_heading = HEADING)]
    clock_change: Option<ClockChange>,
}

impl Reading {
    pub fn read(&self, path: &Path, bytes: &[u8], destination: Destination<'_>) -> Result<Import> {
        let options = Options {
            sheet: self.sheet.clone(),
            encoding: self.encoding,
            columns: self.columns.clone(),
            date_order: self.date_order,
            decimal_mark: self.decimal_mark,
            duration_unit: self.duration_unit,
            time_zone: self.time_zone.clone(),
            clock_change: self.clock_change,
        };
        sheet::read(bytes, &options, destination).map_err(|faults| refusal(path, &faults))
    }
}

pub fn refusal(path: &Path, faults: &Faults) -> Error {
    anyhow!("no order was taken from {}:\n{faults}", input::name(path))
}

/// Whether a file is JSON and not a spreadsheet: by its extension, or else by its first visible character.
pub fn is_json(path: &Path, bytes: &[u8]) -> bool {
    match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "json" => true,
        Some(extension) if ["csv", "tsv", "xlsx"].iter().any(|known| extension == *known) => false,
        _ => bytes.iter().find(|byte| byte.is_ascii_graphic()).is_none_or(|first| b"{[".contains(first)),
    }
}

fn column(text: &str) -> Result<(Field, String), String> {
    let (field, header) = text.split_once('=').ok_or("write it as FIELD=HEADER, such as id=Auftrag")?;
    Ok((field.trim().replace('-', "_").parse::<Field>().map_err(|why| why.to_string())?, header.into()))
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("give an encoding such as utf-8 or windows-1252")
}
