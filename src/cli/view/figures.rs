//! Tables of figures.

use anyhow::Result;

use crate::cli::shared::output::{self, Table};
use crate::figures;

use super::ZoneClock;

/// Those that have any rows, each under its title.
pub fn print(tables: impl Iterator<Item = figures::Table>, clock: &ZoneClock) -> Result<()> {
    output::line(format_args!("Times are in {}.", clock.zone()))?;
    for table in tables.filter(|table| !table.rows.is_empty()) {
        output::line("")?;
        output::line(table.title)?;
        Table::of_lists(table.header.iter().map(|name| name.to_uppercase()), table.rows).print()?;
    }
    Ok(())
}
