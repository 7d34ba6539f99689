//! The mixed integer model in section 3.1 of Pei et al., corrected. `docs/paper.md` lists the changes.
//!
//! There is a place for a batch for each order, numbered in running order. A place that is not used
//! takes no time, so the model needs neither sequence variables nor a big M.

use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;

use crate::model::{OrderId, Problem, Span, Violations};

use crate::planner::{Instance, Series};

/// The size of the paper's largest problems, at which the model has a million binary variables.
const MOST_ORDERS: usize = 1000;

const LEGEND: &str = r"\ Batching for a line, a truck and an oven, after Pei et al. Times are seconds from the start.
\ x_i_k  order i is in batch k          u_k   batch k is used
\ S1_k   its extrusion starts           C1_k  its extrusion ends
\ D_k    it departs                     Cmax  the makespan
\ S2_k   its aging starts               C2_k  its aging ends";

/// A problem as a mixed integer model, which displays in LP format.
#[derive(Debug)]
pub struct Mip {
    series: Series,
    orders: Vec<(OrderId, Span)>,
}

impl Mip {
    /// The model of a problem, or the ways in which the problem is not the paper's.
    pub fn of(problem: &Problem) -> Result<Self, Violations> {
        let series = Series::of_paper(&Instance::of(problem))?;
        let orders = problem.orders().iter().map(|order| (order.id.clone(), order.extrusion_time)).collect();
        let mut found = Violations::default();
        found.check_length("orders", problem.orders().len(), MOST_ORDERS);
        found.into_result(Self { series, orders })
    }

    /// The numbers of the orders, and of the batches.
    fn numbers(&self) -> RangeInclusive<usize> {
        1..=self.orders.len()
    }

    /// The paper's (2) and (3), which imply its (4). The used batches come first.
    fn write_batching(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for i in self.numbers() {
            write!(f, " assign_{i}:")?;
            write_wrapped(f, self.numbers().map(|k| format!("+ x_{i}_{k}")))?;
            writeln!(f, " = 1")?;
        }
        let capacity = self.series.capacity.min(self.orders.len());
        for k in self.numbers() {
            write!(f, " capacity_{k}:")?;
            write_wrapped(f, self.numbers().map(|i| format!("+ x_{i}_{k}")))?;
            writeln!(f, " - {capacity} u_{k} <= 0")?;
        }
        self.numbers().skip(1).try_for_each(|k| writeln!(f, " compact_{k}: u_{} - u_{k} >= 0", k - 1))
    }

    /// The paper's (5) to (11) for batch `k`, with the first setup and the truck's return.
    fn write_timing(&self, f: &mut Formatter<'_>, k: usize) -> fmt::Result {
        let Series { setup, round_trip, one_way, aging, .. } = self.series;
        let [setup, round_trip, one_way, aging] = [setup, round_trip, one_way, aging].map(seconds);
        match k - 1 {
            0 => writeln!(f, " setup_{k}: S1_{k} >= {setup}")?,
            before => {
                writeln!(f, " setup_{k}: S1_{k} - D_{before} - {setup} u_{k} >= 0")?;
                writeln!(f, " truck_{k}: D_{k} - D_{before} - {round_trip} u_{k} >= 0")?;
                writeln!(f, " oven_{k}: S2_{k} - C2_{before} >= 0")?;
            }
        }
        write!(f, " extrude_{k}: C1_{k} - S1_{k}")?;
        let times = self.orders.iter().map(|&(_, extrusion)| seconds(extrusion));
        write_wrapped(f, self.numbers().zip(times).map(|(i, time)| format!("- {time} x_{i}_{k}")))?;
        writeln!(f, " = 0")?;
        writeln!(f, " depart_{k}: D_{k} - C1_{k} >= 0")?;
        writeln!(f, " arrive_{k}: S2_{k} - D_{k} >= {one_way}")?;
        writeln!(f, " age_{k}: C2_{k} - S2_{k} - {aging} u_{k} = 0")
    }
}

impl Display for Mip {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{LEGEND}")?;
        for (i, (id, _)) in self.numbers().zip(&self.orders) {
            writeln!(f, r"\ Order {i} is {id}")?;
        }
        writeln!(f, "Minimize\n makespan: Cmax\nSubject To")?;
        self.write_batching(f)?;
        self.numbers().try_for_each(|k| self.write_timing(f, k))?;
        writeln!(f, " finish: Cmax - C2_{} >= 0\nBinary", self.orders.len())?;
        for k in self.numbers() {
            write!(f, " u_{k}")?;
            write_wrapped(f, self.numbers().map(|i| format!("x_{i}_{k}")))?;
            writeln!(f)?;
        }
        writeln!(f, "End")
    }
}

/// Some readers of the format refuse lines of more than 255 characters.
fn write_wrapped(f: &mut Formatter<'_>, terms: impl Iterator<Item = String>) -> fmt::Result {
    const TERMS_PER_LINE: usize = 8;
    terms.enumerate().try_for_each(|(index, term)| {
        let gap = if index > 0 && index % TERMS_PER_LINE == 0 { "\n   " } else { " " };
        write!(f, "{gap}{term}")
    })
}

fn seconds(span: Span) -> f64 {
    span.as_f64() / 1000.0
}
