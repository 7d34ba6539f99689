//! What commands of every kind use: flags, files, output, the log and signals.

pub mod config_file;
pub mod die_list;
pub mod flags;
pub mod input;
pub mod logging;
pub mod output;
pub mod signal;
pub mod spreadsheet;
