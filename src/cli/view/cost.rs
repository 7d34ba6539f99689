//! What a plan costs, alone or beside the plan that `edd` makes.

use anyhow::Result;

use crate::cli::shared::output::{self, Table};
use crate::model::{Costs, Money, PlantSpec};
use crate::planner::CostParts;

use super::count;

/// The figures of the plan that a planner would make by hand.
pub struct Baseline {
    pub cost: CostParts,
    pub unplanned: usize,
}

/// Whether any plan for this plant can cost anything.
pub fn has_prices(plant: &PlantSpec) -> bool {
    let of_lines = plant.lines.iter().flat_map(|line| &line.changeovers);
    let mut changeovers = of_lines.chain(plant.ovens.iter().flat_map(|oven| &oven.changeovers));
    plant.costs != Costs::default()
        || plant.ovens.iter().any(|oven| oven.hourly_cost > 0)
        || changeovers.any(|entry| entry.cost > 0)
}

pub fn print_parts(prices: &Costs, cost: &CostParts, baseline: Option<&Baseline>) -> Result<()> {
    let own = rows(prices, cost);
    match baseline {
        None => Table::new(["COST", "THIS PLAN"], own),
        Some(baseline) => {
            let both = own.into_iter().zip(rows(prices, &baseline.cost));
            Table::new(["COST", "THIS PLAN", "EDD"], both.map(|([name, own], [_, other])| [name, own, other]))
        }
    }
    .print()?;
    output::line("")
}

/// An order that is left out costs nothing, so a share is given only if both plans hold every order.
pub fn comparison(cost: Money, unplanned: usize, baseline: &Baseline) -> String {
    let other = baseline.cost.total();
    let figures = format!("Cost {cost}, against {other} for edd");
    if unplanned + baseline.unplanned > 0 {
        let left_out = count(unplanned, "order", "orders");
        return format!("{figures}. This plan leaves out {left_out}, and edd {}.", baseline.unplanned);
    }
    let percent = (100.0 * (cost - other).as_f64() / other.as_f64()).round();
    match percent {
        _ if !percent.is_normal() => format!("{figures}."),
        ..0.0 => format!("{figures}: {}% less.", -percent),
        _ => format!("{figures}: {percent}% more."),
    }
}

/// The name and the amount of each part and of their total, with the decimal points in line.
fn rows(prices: &Costs, cost: &CostParts) -> Vec<[String; 2]> {
    let total = cost.total();
    let width = total.to_string().len();
    let rows = parts(prices, cost).chain([("Total", total)]);
    rows.map(|(name, amount)| [name.to_owned(), format!("{amount:>width$}")]).collect()
}

/// The name and the amount of each part, but for those that few plants have a price for and this one has none.
pub(super) fn parts(prices: &Costs, cost: &CostParts) -> impl Iterator<Item = (&'static str, Money)> + use<> {
    let parts = [
        Some(("Late orders", cost.lateness)),
        (prices.tight_hour > 0).then_some(("Tight hours", cost.tight_hours)),
        Some(("Line changeovers", cost.line_changeovers)),
        Some(("Oven changeovers", cost.oven_changeovers)),
        Some(("Oven hours", cost.oven_hours)),
        (prices.rack_day > 0).then_some(("Waiting", cost.waiting)),
        (prices.extra_load > 0).then_some(("Extra loads", cost.extra_loads)),
    ];
    parts.into_iter().flatten()
}

#[test]
fn a_share_is_given_only_where_it_means_something() {
    let compare = |cost, other, unplanned| {
        let cost_of_edd = CostParts { oven_hours: Money::whole(other), ..CostParts::default() };
        comparison(Money::whole(cost), 0, &Baseline { cost: cost_of_edd, unplanned })
    };
    assert_eq!(compare(75, 100, 0), "Cost 75.00, against 100.00 for edd: 25% less.");
    assert_eq!(compare(150, 100, 0), "Cost 150.00, against 100.00 for edd: 50% more.");
    assert_eq!(compare(100, 100, 0), "Cost 100.00, against 100.00 for edd.");
    assert_eq!(compare(5, 0, 0), "Cost 5.00, against 0.00 for edd.");
    assert!(compare(150, 100, 2).ends_with("for edd. This plan leaves out 0 orders, and edd 2."));
}
