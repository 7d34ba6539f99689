//! The table that is printed. Every figure but `worst` is a mean over a group's runs.

use crate::groups::Group;
use crate::records::Records;
use crate::runs::Run;

/// A heading, and the figure of a run that goes under it.
type Column = (&'static str, fn(&Run) -> f64);

/// Shown for the problems that have prices.
const SHOP_COLUMNS: &[Column] = &[
    ("late", |run| run.cost.lateness.as_f64()),
    ("tight", |run| run.cost.tight_hours.as_f64()),
    ("line chg", |run| run.cost.line_changeovers.as_f64()),
    ("oven chg", |run| run.cost.oven_changeovers.as_f64()),
    ("oven hrs", |run| run.cost.oven_hours.as_f64()),
    ("waiting", |run| run.cost.waiting.as_f64()),
    ("extra ld", |run| run.cost.extra_loads.as_f64()),
    ("over 72h", |run| run.complaints.long_waits as f64),
    ("3+ loads", |run| run.complaints.scattered_orders as f64),
];

pub fn print_heading() {
    print!("{:<15}{:>8}{:>8}{:>7}{:>9}", "", "mean", "worst", "s/run", "value");
    for (heading, _) in SHOP_COLUMNS {
        print!("{heading:>9}");
    }
    println!();
}

pub fn print_remark(group: &Group, remark: &str) {
    println!("{:<17}{remark}", group.name());
}

pub fn print_row(group: &Group, runs: &[Run], best: &Records) {
    print!("{:<15}", group.name());
    match ratios_to_best(runs, best) {
        Some(ratios) => {
            let worst = ratios.iter().copied().fold(0.0, f64::max);
            print!("{:>8.4}{worst:>8.4}", mean(ratios.into_iter()));
        }
        None => print!("{:>8}{:>8}", "-", "-"),
    }
    print!("{:>7.2}", mean(runs.iter().map(|run| run.seconds)));
    print!("{:>9.0}", mean(runs.iter().map(|run| run.value)));
    if runs.iter().any(|run| run.cost.total().as_f64() > 0.0) {
        for (_, figure) in SHOP_COLUMNS {
            print!("{:>9.0}", mean(runs.iter().map(figure)));
        }
    }
    println!();
}

/// There are none until every problem has a best value.
fn ratios_to_best(runs: &[Run], best: &Records) -> Option<Vec<f64>> {
    runs.iter().map(|run| Some(run.value / best.get(&run.problem)?)).collect()
}

pub fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len();
    values.sum::<f64>() / count as f64
}
