//! The number formats and struck-out fonts of an `.xls` workbook, which the library reads past. The records are those of [MS-XLS].

use std::collections::HashMap;

use super::Style;
use super::format::Format;

const BEGIN: u16 = 0x0809;
const END: u16 = 0x000a;
const PASSWORD: u16 = 0x002f;
const FONT: u16 = 0x0031;
const FORMAT: u16 = 0x041e;
const STYLE: u16 = 0x00e0;
const SHEET: u16 = 0x0085;
/// Each begins with its row, its column and its style.
const CELLS: [u16; 7] = [0x0006, 0x00d6, 0x00fd, 0x0203, 0x0204, 0x0205, 0x027e];
/// A row and a first column, and then a style and a number for each column.
const RUN_OF_NUMBERS: u16 = 0x00bd;

/// The version of Excel 97, which brought Unicode.
const UNICODE_VERSION: u16 = 0x0600;
const STRUCK_OUT: u16 = 0x0008;
/// No font has this number, so the later ones have a number that is one too high.
const SKIPPED_FONT: u16 = 4;
/// Excel writes about 4,000 fonts, formats or styles at most.
const MOST_OF_A_KIND: usize = 8192;

#[derive(Default)]
pub(super) struct Styles {
    pub has_password: bool,
    stream: Vec<u8>,
    styles: Vec<Style>,
    /// Where each sheet begins in the stream.
    sheets: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Record<'a> {
    kind: u16,
    data: &'a [u8],
}

impl Styles {
    /// What is damaged is left out here, and refused by the library.
    pub fn of(stream: Vec<u8>) -> Self {
        let of_kind = |kind| records(&stream).filter(move |record| record.kind == kind).take(MOST_OF_A_KIND);
        let has_unicode = of_kind(BEGIN).next().and_then(|it| it.word(0)) == Some(UNICODE_VERSION);
        let struck_fonts: Vec<_> =
            of_kind(FONT).map(|font| font.word(1).is_some_and(|flags| flags & STRUCK_OUT != 0)).collect();
        let formats: HashMap<_, _> = of_kind(FORMAT).filter_map(|it| it.format(has_unicode)).collect();
        let style = |record: Record<'_>| {
            let font = record.word(0).unwrap_or_default();
            let font = if font > SKIPPED_FONT { font - 1 } else { font };
            let format = record.word(1).unwrap_or_default();
            Style {
                format: formats.get(&format).cloned().unwrap_or_else(|| Format::parse(built_in(format))),
                is_struck: struck_fonts.get(usize::from(font)) == Some(&true),
            }
        };
        let start = |sheet: Record<'_>| sheet.data.first_chunk().map_or(0, |&it| u32::from_le_bytes(it));
        let styles = of_kind(STYLE).map(style).collect();
        let sheets = of_kind(SHEET).map(|sheet| start(sheet) as usize).collect();
        let has_password = of_kind(PASSWORD).next().is_some();
        Self { has_password, stream, styles, sheets }
    }

    /// The style of each cell of a sheet, by its row and column.
    pub fn of_sheet(&self, sheet: usize) -> HashMap<(u32, u32), &Style> {
        let stream = self.sheets.get(sheet).and_then(|&start| self.stream.get(start..));
        let mut styles = HashMap::new();
        for record in records(stream.unwrap_or_default()) {
            let (Some(row), Some(first_column)) = (record.word(0), record.word(1)) else { continue };
            let count = match record.kind {
                RUN_OF_NUMBERS => (record.data.len() - 4) / 6,
                kind => usize::from(CELLS.contains(&kind)),
            };
            for (place, column) in (0..count).zip(u32::from(first_column)..) {
                let style = record.word(2 + 3 * place).and_then(|style| self.styles.get(usize::from(style)));
                styles.extend(style.map(|style| ((row.into(), column), style)));
            }
        }
        styles
    }
}

/// The records from the start of a workbook or a sheet to its end, less those of the charts within it.
fn records(mut stream: &[u8]) -> impl Iterator<Item = Record<'_>> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        loop {
            let (&[a, b, c, d], rest) = stream.split_first_chunk()?;
            let (data, rest) = rest.split_at_checked(u16::from_le_bytes([c, d]).into())?;
            let kind = u16::from_le_bytes([a, b]);
            stream = rest;
            match kind {
                BEGIN => depth += 1,
                END if depth <= 1 => return None,
                END => depth -= 1,
                _ => {}
            }
            if depth == 1 {
                return Some(Record { kind, data });
            }
        }
    })
}

impl Record<'_> {
    /// The 16 bits at this place, counted in such words.
    fn word(self, place: usize) -> Option<u16> {
        self.data.get(2 * place..)?.first_chunk().copied().map(u16::from_le_bytes)
    }

    /// The number of a format, and the format. Its text follows its length, and runs to the end of the record.
    fn format(self, has_unicode: bool) -> Option<(u16, Format)> {
        let text = self.data.get(if has_unicode { 5 } else { 3 }..)?;
        let is_wide = has_unicode && self.data.get(4)? & 1 == 1;
        let encoding = if is_wide { encoding_rs::UTF_16LE } else { encoding_rs::WINDOWS_1252 };
        Some((self.word(0)?, Format::parse(&encoding.decode_without_bom_handling(text).0)))
    }
}

/// The formats that a file does not spell out, as far as they bear on a value.
fn built_in(format: u16) -> &'static str {
    match format {
        2 => "0.00",
        18 | 20 | 22 => "h:mm",
        19 | 21 | 46 => "h:mm:ss",
        _ => "",
    }
}
