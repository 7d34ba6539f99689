//! Writes any text so that it is inert in a spreadsheet and on a terminal, and reads it back exactly.
//!
//! Both devices are the spreadsheets' own: an apostrophe before what would be a formula, and `_x001B_` for a character.

use crate::text::is_control_code;

use super::grid::{is_formula_error, is_rounded_number, means_none};
use super::spelling::{OPENING, is_blank};
use super::vocabulary::is_ditto;

/// What begins a formula. Some spreadsheets also take the full-width forms.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// What separates the entries of a list in one cell.
const SEPARATORS: [char; 4] = [',', ';', '|', '\n'];
const CODE_LENGTH: usize = "_x001B_".len();

/// The cell for a text.
pub(super) fn text(text: &str) -> String {
    escaped(text, &[])
}

/// The cell for a list.
pub(super) fn list(entries: &[String]) -> String {
    entries.iter().map(|entry| escaped(entry, &SEPARATORS)).collect::<Vec<_>>().join("; ")
}

/// A name within a header, where a bracket would begin a remark.
pub(super) fn in_header(name: &str) -> String {
    escaped(name, &OPENING)
}

/// The entries of a list's cell.
pub(super) fn entries(cell: &str) -> impl Iterator<Item = String> {
    cell.split(SEPARATORS).map(str::trim).filter(|entry| !entry.is_empty()).map(undo)
}

/// The text of a cell. Exports often write `="007"`, and people `'007`, to keep the zeros.
pub(super) fn undo(cell: &str) -> String {
    let is_marked = |rest: &&str| follows_mark(rest);
    let quoted = || cell.strip_prefix("=\"")?.strip_suffix('"').filter(|inner| !inner.contains('"'));
    let mut rest = cell.strip_prefix('\'').filter(is_marked).or_else(quoted).unwrap_or(cell);
    let mut text = String::with_capacity(rest.len());
    while let Some(first) = rest.chars().next() {
        let (character, length) =
            leading_code(rest).map_or((first, first.len_utf8()), |it| (it, CODE_LENGTH));
        text.push(character);
        rest = &rest[length..];
    }
    text
}

fn escaped(text: &str, reserved: &[char]) -> String {
    let mut cell = String::with_capacity(text.len());
    let has_other_meaning = is_formula_error(text)
        || is_ditto(text)
        || is_rounded_number(text)
        || means_none(text) && text != "-";
    // A spreadsheet that expects semicolons begins a new cell in the middle of ours.
    let mut may_begin_cell = false;
    for (at, character) in text.char_indices() {
        let rest = &text[at + character.len_utf8()..];
        let would_be_trimmed = is_blank(character) && (at == 0 || rest.is_empty());
        let is_unsafe = is_control_code(character) && character != '\n'
            || may_begin_cell && FORMULA_SIGNS.contains(&character);
        let looks_coded = character == '_' && rest.starts_with('x') && code_point(&text[at..]).is_some();
        let would_be_misread = would_be_trimmed || looks_coded || has_other_meaning && at == 0;
        if would_be_misread || is_unsafe || reserved.contains(&character) {
            cell += &format!("_x{:04X}_", u32::from(character));
        } else {
            cell.push(character);
        }
        may_begin_cell = matches!(character, ';' | '\n') || may_begin_cell && matches!(character, ' ' | '"');
    }
    let looks_marked = cell.starts_with('\'') && follows_mark(&cell[1..]);
    if looks_marked || is_formula_or_empty(&cell) { format!("'{cell}") } else { cell }
}

/// Whether an apostrophe before this text is a mark, and no part of it.
fn follows_mark(text: &str) -> bool {
    is_formula_or_empty(text) || text.trim_start_matches('\'').bytes().all(|byte| byte.is_ascii_digit())
}

fn is_formula_or_empty(text: &str) -> bool {
    text.trim_start_matches('\'').chars().next().is_none_or(|first| FORMULA_SIGNS.contains(&first))
}

fn leading_code(text: &str) -> Option<char> {
    code_point(text).filter(|_| text[CODE_LENGTH - 1..].starts_with('_'))
}

fn code_point(text: &str) -> Option<char> {
    let digits =
        text.strip_prefix("_x")?.get(..4).filter(|it| it.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}
