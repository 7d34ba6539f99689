//! Every objective as one set of prices, so that a single formula serves them all.

use crate::model::{Costs, Moment, Money, Objective, Span};

use super::{Instance, Job, RecipeIndex, Table};

/// Under the cost objective, one tick of [`Money`] counts this much. A price by the day then needs no rounding.
const PER_TICK: i64 = 24;

/// Weighing each job's completion slows every move, so in a larger problem priority settles no ties.
const MOST_JOBS_FOR_URGENCY: usize = 100;

/// Longer than from any moment to [`Moment::NEVER`].
const ALWAYS: Span = Span::from_millis(i64::MAX / 2);

/// Where lateness comes first, a millisecond of it counts like some 13 million in the plant's currency.
const RATE_OF_LATENESS_FIRST: i64 = 1 << 50;

/// What decides between plans that the objective finds equal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TieBreak {
    Makespan,
    /// The time that jobs have yet to spend in the plant, by weight. A live plant has no last job to finish.
    Flow {
        /// How much heavier a job gets with each millisecond of its age.
        impatience: f64,
    },
}

/// What things add to the objective, in its own unit. A rate is for each millisecond.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prices {
    late_order: i64,
    late_rate: i64,
    /// Whether the prices of lateness are multiplied by an order's priority.
    by_priority: bool,
    /// If given, every order counts as due then.
    all_due: Option<Moment>,
    /// The time in hand that each recipe's orders should have.
    pub margins: Table<RecipeIndex, Margin>,
    /// What a tick of the money for changeovers and oven hours counts.
    pub per_tick: i64,
    pub wait_rate: i64,
    pub extra_load: i64,
    /// The lowest priority, where higher ones settle ties.
    pub lowest_priority: Option<i64>,
    /// No order costs anything that is complete so long before its due time.
    notice: Span,
}

/// A time before the due time, and the price of ending within it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Margin {
    pub time: Span,
    pub rate: i64,
    /// This part of the rate is multiplied by an order's priority.
    pub rate_by_priority: i64,
}

/// What one order's completion adds to the objective.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lateness {
    pub due: Moment,
    /// For being late at all.
    pub fixed: i128,
    pub rate: i64,
    pub margin: Span,
    pub margin_rate: i64,
}

impl Instance {
    /// Sets what the plan is to minimise.
    pub fn aim_at(&mut self, objective: Objective, tie_break: TieBreak) {
        (self.objective, self.tie_break) = (objective, tie_break);
        let (mut prices, margin) = match objective {
            Objective::Makespan | Objective::MaxLateness => Default::default(),
            Objective::WeightedTardiness => {
                (Prices { late_rate: 1, by_priority: true, ..Prices::default() }, Margin::default())
            }
            Objective::TotalCompletion => {
                (Prices { late_rate: 1, all_due: Some(self.start), ..Prices::default() }, Margin::default())
            }
            Objective::LateOrders => (Prices { late_order: 1, ..Prices::default() }, Margin::default()),
            Objective::Cost => Prices::of_costs(self.plant.costs, self.plant.due_buffer),
        };
        if tie_break == TieBreak::Makespan && self.jobs.len() <= MOST_JOBS_FOR_URGENCY {
            prices.lowest_priority = self.lowest_priority();
        }
        let all_count = tie_break != TieBreak::Makespan || prices.all_due.is_some();
        if all_count || prices.lowest_priority.is_some() {
            prices.notice = ALWAYS;
        }
        prices.set_margins(vec![margin; self.recipes.len()].into());
        self.prices = prices;
    }

    /// Makes the least lateness of any order outweigh all else. The plant's prices still decide between plans that have none.
    pub fn put_lateness_first(&mut self) {
        if self.objective != Objective::Cost {
            self.aim_at(Objective::WeightedTardiness, self.tie_break);
        }
        self.prices.late_order = 0;
        self.prices.late_rate = RATE_OF_LATENESS_FIRST;
        self.prices.by_priority = false;
    }

    /// About what one load or one changeover adds to the objective, whichever is more.
    pub fn typical_expense(&self) -> i128 {
        let aging = self.jobs.iter().map(|job| self.aging_time(job.recipe)).sum::<Span>() / self.jobs.len();
        let loads = self.plant.ovens.iter().map(|oven| Money::hourly(oven.hourly_cost, aging));
        let of_lines = self.plant.lines.iter().map(|line| &line.changeovers);
        let of_ovens = self.plant.ovens.iter().map(|oven| &oven.changeovers);
        let changeovers = of_lines.chain(of_ovens).map(|table| {
            let sum: u64 = table.iter().map(|changeover| u64::from(changeover.cost)).sum();
            Money::whole((sum / table.len().max(1) as u64) as u32)
        });
        self.prices.of_money(loads.chain(changeovers).max().unwrap_or_default())
    }

    /// The lowest priority, unless all are the same.
    pub fn lowest_priority(&self) -> Option<i64> {
        let lowest = self.jobs.iter().map(|job| job.weight).min()?;
        self.jobs.iter().any(|job| job.weight > lowest).then_some(lowest)
    }
}

impl Prices {
    fn of_costs(costs: Costs, due_buffer: Span) -> (Self, Margin) {
        let Costs { late_order, late_hour, rack_day, extra_load, tight_hour } = costs;
        let each = |price: u32| Money::whole(price).ticks() as i64 * PER_TICK;
        let hourly = |price: u32| i64::from(price) * PER_TICK;
        let prices = Self {
            late_order: each(late_order),
            late_rate: hourly(late_hour),
            by_priority: true,
            per_tick: PER_TICK,
            wait_rate: hourly(rack_day) / 24,
            extra_load: each(extra_load),
            ..Self::default()
        };
        let time = if tight_hour > 0 { due_buffer } else { Span::ZERO };
        (prices, Margin { time, rate: 0, rate_by_priority: hourly(tight_hour) })
    }

    pub fn set_margins(&mut self, margins: Table<RecipeIndex, Margin>) {
        self.notice = margins.iter().map(|margin| margin.time).fold(self.notice, Span::max);
        self.margins = margins;
    }

    /// Whether an order that is due at `due` could be charged anything for ending at `end`.
    #[inline(always)]
    pub fn may_charge(&self, due: Moment, end: Moment) -> bool {
        end + self.notice > due
    }

    #[inline(always)]
    pub fn lateness_of(&self, job: &Job) -> Lateness {
        let weight = if self.by_priority { job.weight } else { 1 };
        let margin = &self.margins[job.recipe];
        Lateness {
            due: self.all_due.unwrap_or(job.due),
            fixed: i128::from(self.late_order) * i128::from(weight),
            rate: self.late_rate * weight,
            margin: margin.time,
            margin_rate: margin.rate + margin.rate_by_priority * weight,
        }
    }

    /// What it adds to the objective if an order of the lowest priority is a millisecond late.
    pub fn of_least_lateness(&self) -> i128 {
        i128::from(self.late_order) + i128::from(self.late_rate)
    }

    /// What this much money for changeovers and oven hours adds to the objective.
    #[inline(always)]
    pub fn of_money(&self, money: Money) -> i128 {
        money.ticks() * i128::from(self.per_tick)
    }
}

impl Lateness {
    /// The price of this completion, and the rate at which it would fall if that were a little sooner.
    #[inline(always)]
    pub fn at(&self, completion: Moment) -> (i128, i64) {
        let times = |rate: i64, time: Span| i128::from(rate) * i128::from(time.as_millis());
        let late = completion - self.due;
        if late > Span::ZERO {
            (times(self.margin_rate, self.margin) + self.fixed + times(self.rate, late), self.rate)
        } else if late + self.margin > Span::ZERO {
            (times(self.margin_rate, late + self.margin), self.margin_rate)
        } else {
            (0, 0)
        }
    }

    /// What it costs to be complete so long after the due time.
    pub fn of_delay(&self, delay: Span) -> f64 {
        self.fixed as f64 + self.rate as f64 * delay.as_f64()
    }
}
