//! A file of orders in JSON.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::cli::shared::{input, output, spreadsheet};
use crate::wire::{json, v1};

pub(super) fn read_orders(path: &Path, bytes: &[u8]) -> Result<Vec<v1::Order>> {
    let name = input::name(path);
    ensure!(
        spreadsheet::is_json(path, bytes),
        "{name} is not JSON; give a spreadsheet to `batchline orders import`"
    );
    let mut text = input::decode(path, bytes)?;
    if text.trim_start().starts_with('[') {
        text = format!("{{\"orders\":{text}}}");
    }
    let file: v1::Problem = json::parse(&text).with_context(|| format!("{name} is not a list of orders"))?;
    if file.plant.is_some() || file.start.is_some() || file.objective != 0 {
        output::note(format_args!("Taking only the orders from {name}: the daemon has its own plant."));
    }
    Ok(file.orders)
}
