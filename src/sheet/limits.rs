//! The largest spreadsheet that is read.

/// Bytes in the file.
pub const FILE_BYTES: usize = 32 << 20;
/// Bytes that a workbook unpacks to, and bytes of text in one sheet's cells.
pub const UNPACKED_BYTES: usize = 128 << 20;
/// The last row that may hold a value.
pub const ROWS: usize = 250_000;
/// The last column that may hold a value.
pub const COLUMNS: usize = 1024;
/// Cells with a value.
pub const CELLS: usize = 4_000_000;
/// The header is among this many rows from the top, not counting empty ones.
pub const HEADER_ROWS: usize = 50;
/// Sheets in a workbook.
pub const SHEETS: usize = 256;
