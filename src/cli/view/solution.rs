//! A plan beside its problem: the batches and loads, what is late, how the stations are used, and the cost.

use std::collections::HashMap;

use anyhow::Result;
use jiff::civil::Date;

use crate::cli::shared::output::{self, Table};
use crate::model::{Batch, Objective, OrderId, OrderSpec, Plan, Problem, StationKind};
use crate::planner::{LateOrder, StationUse, Summary};
use crate::wire::{text_of, v1};

use super::cost::{self, Baseline};
use super::runs::{self, Run};
use super::shop::{self, Shop};
use super::{ZoneClock, count, plan};

const MOST_BATCHES: usize = 60;
const MOST_RUNS: usize = 45;
const MOST_LOADS: usize = 20;
const MOST_ORDERS: usize = 10;

/// How much of a long list to print.
#[derive(Clone, Copy, clap::Args)]
pub struct Length {
    /// Print long lists whole
    #[arg(long)]
    all: bool,
}

pub struct Solution<'a> {
    problem: &'a Problem,
    plan: &'a Plan,
    orders: HashMap<&'a OrderId, &'a OrderSpec>,
    summary: Summary,
    runs: Vec<Run<'a>>,
    ship_days: HashMap<&'a OrderId, Date>,
    clock: ZoneClock,
    length: Length,
    baseline: Option<Baseline>,
}

impl<'a> Solution<'a> {
    pub fn new(problem: &'a Problem, plan: &'a Plan, length: Length) -> Self {
        let orders = problem.orders_by_id();
        let summary = Summary::of(problem.plant(), plan.start, &plan.batches, |id| orders.get(id).copied());
        Self {
            problem,
            plan,
            runs: runs::of(&plan.batches, &orders),
            ship_days: runs::ship_days(problem, plan),
            orders,
            summary,
            clock: ZoneClock::new(problem.plant().time_zone.clone()),
            length,
            baseline: None,
        }
    }

    /// The same, with its cost beside that of the plan that `edd` made for the problem.
    pub fn beside(self, edd: Option<&Plan>) -> Self {
        let baseline = edd.map(|edd| {
            let summary =
                Summary::of(self.problem.plant(), edd.start, &edd.batches, |id| self.orders.get(id).copied());
            Baseline { cost: summary.cost, unplanned: edd.unplanned.len() }
        });
        Self { baseline, ..self }
    }

    /// The summary comes last, where a terminal leaves it in view.
    pub fn print(&self) -> Result<()> {
        if self.lists_parts() {
            self.print_racks_and_loads()?;
        } else {
            self.list(&self.plan.batches, MOST_BATCHES, |batches| {
                let row = |batch: &Batch| plan::row(&batch.into(), self.contents(batch), &self.clock);
                Table::new(plan::header("LOAD"), batches.iter().map(row))
            })?;
        }
        self.print_summary()
    }

    pub fn print_summary(&self) -> Result<()> {
        if self.problem.orders().is_empty() {
            return output::line("There are no orders to plan.");
        }
        self.list(&self.summary.late, MOST_ORDERS, |late| {
            let shipping = ["SHIP DATE", "SHIPS"].into_iter().filter(|_| !self.ship_days.is_empty());
            let header = ["LATE ORDER", "PRIORITY", "DUE", "LATE BY"]
                .into_iter()
                .chain(shipping)
                .chain(["BATCH", "LABELS"]);
            Table::of_lists(header.map(String::from), late.iter().map(|late| self.late_row(late)))
        })?;
        self.list(&self.plan.unplanned, MOST_ORDERS, |unplanned| {
            Table::new(
                ["NOT PLANNED", "REASON"],
                unplanned.iter().map(|it| [it.order.to_string(), it.reason.clone()]),
            )
        })?;
        if !self.plan.batches.is_empty() {
            self.stations().print()?;
            output::line("")?;
            if cost::has_prices(self.problem.plant()) {
                cost::print_parts(&self.problem.plant().costs, &self.summary.cost, self.baseline.as_ref())?;
            }
        }
        plan::print_totals(&v1::Plan::from(self.plan), &self.clock)?;
        let comparison = self
            .baseline
            .as_ref()
            .map(|baseline| cost::comparison(self.summary.cost.total(), self.plan.unplanned.len(), baseline));
        [
            self.output(),
            self.objective(),
            self.punctuality(),
            self.shipping(),
            self.waiting(),
            self.bottleneck(),
            comparison,
        ]
        .into_iter()
        .flatten()
        .try_for_each(output::line)
    }

    /// Only the plan of a problem that uses a press shop's rules does.
    fn lists_parts(&self) -> bool {
        self.plan.batches.iter().any(|batch| !batch.parts.is_empty())
    }

    /// In a long plan, the runs stand for their racks.
    fn print_racks_and_loads(&self) -> Result<()> {
        let plant = self.problem.plant();
        let shop = Shop::new(plant, &self.plan.batches, &self.orders, &self.clock);
        self.list(&self.runs, MOST_RUNS, |runs| {
            Table::new(
                runs::HEADER,
                runs::by_press(runs, plant).iter().map(|run| run.row(plant, &self.clock)),
            )
        })?;
        let has_only_runs = self.plan.batches.iter().flat_map(|it| &it.parts).all(|part| part.die.is_some());
        if self.length.all || !has_only_runs || self.plan.batches.len() <= MOST_BATCHES {
            self.list(&self.plan.batches, MOST_BATCHES, |batches| {
                Table::of_lists(
                    shop.batch_header(),
                    batches.iter().map(|it| shop.batch_row(it, self.contents(it))),
                )
            })?;
        }
        self.list(&shop::loads(&self.plan.batches), MOST_LOADS, |loads| {
            Table::new(shop::LOAD_HEADER, loads.iter().map(|load| shop.load_row(load)))
        })
    }

    fn stations(&self) -> Table {
        let stations = self.summary.stations.iter();
        if !self.lists_parts() {
            let header = ["STATION", "BATCHES", "AT WORK", "OF ITS HOURS", "USE", "FULL"];
            return Table::new(header, stations.map(station_row));
        }
        let row = |it: &StationUse| {
            let [station, batches, busy, available, share, fill] = station_row(it);
            let (runs, changeovers) = match it.kind {
                StationKind::Line => (String::new(), it.usage.changeovers.up_to_second().to_string()),
                StationKind::Truck => (count(it.usage.runs, "trip", "trips"), String::new()),
                StationKind::Oven => {
                    (count(it.usage.runs, "load", "loads"), it.usage.changeovers.up_to_second().to_string())
                }
            };
            [station, batches, runs, busy, changeovers, available, share, fill]
        };
        let header = ["STATION", "BATCHES", "IN", "AT WORK", "CHANGING OVER", "OF ITS HOURS", "USE", "FULL"];
        Table::new(header, stations.map(row))
    }

    /// Prints the head of a list, unless it is empty, and says how much more there is.
    fn list<T>(&self, entries: &[T], most: usize, table: impl FnOnce(&[T]) -> Table) -> Result<()> {
        if entries.is_empty() {
            return Ok(());
        }
        let (shown, more) =
            entries.split_at(if self.length.all { entries.len() } else { most.min(entries.len()) });
        table(shown).print()?;
        if !more.is_empty() {
            output::line(format_args!("… and {} more; --all shows them.", more.len()))?;
        }
        output::line("")
    }

    /// The recipe, and the size beside the most that the route holds: `T5 11/12`.
    fn contents(&self, batch: &Batch) -> String {
        let sizes =
            batch.part_numbers().filter_map(|(id, number)| Some(self.orders.get(id)?.size_of_part(number)));
        let size: u64 = sizes.map(u64::from).sum();
        let capacity = |&kind| self.problem.plant().station(batch.route.station(kind))?.1.capacity;
        let room = StationKind::ALL.iter().filter_map(capacity).min();
        format!("{} {size}{}", batch.recipe, room.map(|room| format!("/{room}")).unwrap_or_default())
    }

    fn late_row(&self, late: &LateOrder) -> Vec<String> {
        let order = self.orders.get(&late.order);
        let labels = order.into_iter().flat_map(|order| order.labels.iter());
        let mut row = vec![
            late.order.to_string(),
            late.priority.to_string(),
            self.clock.full(Some(late.due.into())),
            late.tardiness.up_to_second().to_string(),
        ];
        if !self.ship_days.is_empty() {
            row.push(text_of(order.and_then(|order| order.ship_date)));
            row.push(text_of(self.ship_days.get(&late.order)));
        }
        row.push(late.batch.to_string());
        row.push(labels.map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(", "));
        row
    }

    fn output(&self) -> Option<String> {
        let kilograms: f64 = self.runs.iter().map(|run| run.kilograms(self.problem.plant())).sum();
        let runs = count(self.runs.len(), "run", "runs");
        (!self.runs.is_empty()).then(|| format!("The presses make {:.1} t in {runs}.", kilograms / 1000.0))
    }

    fn shipping(&self) -> Option<String> {
        let dates = self
            .problem
            .orders()
            .iter()
            .filter_map(|order| order.ship_date.zip(self.ship_days.get(&order.id)));
        let (in_time, later): (Vec<_>, Vec<_>) = dates.partition(|&(wanted, &day)| day <= wanted);
        let all = in_time.len() + later.len();
        (all > 0).then(|| {
            format!("{} of {} can ship by their ship date.", in_time.len(), count(all, "order", "orders"))
        })
    }

    /// Without due times, most objectives come down to the makespan, which has been printed.
    fn objective(&self) -> Option<String> {
        let objective = self.problem.objective();
        let counts = self.summary.max_lateness.is_some()
            || matches!(objective, Objective::TotalCompletion | Objective::Cost);
        self.summary
            .value_of(objective)
            .filter(|_| counts)
            .map(|value| format!("Objective {objective}: {value}."))
    }

    fn punctuality(&self) -> Option<String> {
        let worst = self.summary.max_lateness?.up_to_second();
        let late = match self.summary.late.len() {
            0 => "No planned order is late.".into(),
            late => format!("{} late, by {worst} at most.", count(late, "order is", "orders are")),
        };
        let buffer = self.problem.plant().due_buffer;
        Some(match self.summary.tight_orders {
            0 => late,
            tight => {
                format!("{late} {} on time by less than {buffer}.", count(tight, "order is", "orders are"))
            }
        })
    }

    /// It is said of a press shop, and of any plant that puts a price on waiting.
    fn waiting(&self) -> Option<String> {
        let Summary { longest_wait, most_waiting, extra_loads, .. } = self.summary;
        let mut sentences = Vec::new();
        if most_waiting > 0 && (self.lists_parts() || self.problem.plant().costs.rack_day > 0) {
            let longest_wait = longest_wait.up_to_second();
            let racks = count(most_waiting, "rack waits", "racks wait");
            sentences.push(format!(
                "The longest wait for an oven is {longest_wait}, and at most {racks} at once."
            ));
        }
        if extra_loads > 0 {
            let loads = count(extra_loads as usize, "load", "loads");
            sentences.push(format!("Orders are in {loads} beyond their first."));
        }
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }

    fn bottleneck(&self) -> Option<String> {
        let kind = self.summary.bottleneck()?;
        let stations: Vec<_> = self.summary.stations.iter().filter(|it| it.kind == kind).collect();
        let (name, its) = match stations[..] {
            [only] => (only.station.to_string(), "its"),
            _ => (format!("the {kind}s"), "their"),
        };
        let busy = percent(self.summary.stage(kind).busy_share());
        let fill = self.summary.stage(StationKind::Oven).fill();
        let loads = fill.map(|_| format!(" Oven loads are {} full.", percent(fill))).unwrap_or_default();
        Some(format!("Bottleneck: {name}, at work for {busy} of {its} hours.{loads}"))
    }
}

fn station_row(StationUse { station, usage, .. }: &StationUse) -> [String; 6] {
    [
        station.to_string(),
        usage.batches.to_string(),
        usage.busy.up_to_second().to_string(),
        usage.available.up_to_second().to_string(),
        percent(usage.busy_share()),
        percent(usage.fill()),
    ]
}

fn percent(share: Option<f64>) -> String {
    share.map(|share| format!("{:.0}%", share * 100.0)).unwrap_or_default()
}
