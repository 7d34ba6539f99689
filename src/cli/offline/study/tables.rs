//! A study's results as text.

use anyhow::Result;

use crate::cli::shared::output::{self, Table};
use crate::study::{ALGORITHMS, Cell, Gaps};

use super::{describe, label};

/// Prints a table for each case.
pub fn print(cells: &[Cell]) -> Result<()> {
    output::line("Gap to the paper's lower bound in percent: average (largest).")?;
    for cells in cells.chunk_by(|a, b| a.case == b.case) {
        let case = cells[0].case;
        let [loe, foe, paper, auto] = ALGORITHMS.map(|algorithm| label(algorithm, case));
        output::line("")?;
        output::line(format_args!("With a {}:", describe(case)))?;
        Table::new(["ORDERS", loe, foe, paper, auto, "PROVEN OPTIMAL"], cells.iter().map(row)).print()?;
    }
    Ok(())
}

fn row(cell: &Cell) -> [String; 6] {
    let [loe, foe, paper, auto] =
        cell.gaps.map(|gaps| format!("{:5.2} ({:5.2})", gaps.average(), gaps.largest));
    let [.., Gaps { proven, runs, .. }] = cell.gaps;
    [format!("{:6}", cell.orders), loe, foe, paper, auto, format!("{proven} of {runs}")]
}

/// A row for each case, number of orders and algorithm.
pub fn csv(cells: &[Cell]) -> Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record([
        "case",
        "orders",
        "algorithm",
        "runs",
        "proven_optimal",
        "average_gap",
        "largest_gap",
    ])?;
    for cell in cells {
        for (algorithm, gaps) in ALGORITHMS.iter().zip(cell.gaps) {
            let [average, largest] = [gaps.average(), gaps.largest].map(|gap| format!("{gap:.4}"));
            let case = cell.case.name();
            let algorithm = algorithm.name();
            csv.serialize((case, cell.orders, algorithm, gaps.runs, gaps.proven, average, largest))?;
        }
    }
    Ok(csv.into_inner()?)
}
