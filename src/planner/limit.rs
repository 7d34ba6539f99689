//! When a search stops.

/// Steps between two looks at the limit: some tens of microseconds.
const STEPS_PER_LOOK: u64 = 512;

/// Tells a search when to stop. The planner has no clock, so its caller keeps the time.
pub trait Limit: Sync {
    /// The share of the allowance that is spent after this many steps of work. At 1 the search stops.
    fn spent(&self, steps: u64) -> f64;
}

/// So many steps on each thread, whatever time they take. A step is about the timing of one batch.
#[derive(Clone, Copy, Debug)]
pub struct Work(pub u64);

impl Limit for Work {
    fn spent(&self, steps: u64) -> f64 {
        if steps >= self.0 { 1.0 } else { steps as f64 / self.0 as f64 }
    }
}

/// Counts one thread's steps against a limit.
#[derive(Clone, Copy)]
pub(crate) struct Meter<'a> {
    limit: &'a dyn Limit,
    steps: u64,
    next_look: u64,
    spent: f64,
}

/// A part of a search. It ends after some steps or some share of the limit, whichever comes first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    first_step: u64,
    steps: u64,
    spent_before: f64,
    spent_after: f64,
}

impl<'a> Meter<'a> {
    pub fn new(limit: &'a dyn Limit) -> Self {
        Self { limit, steps: 0, next_look: 0, spent: limit.spent(0) }
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Counts steps, and says whether it took a new look at the limit.
    #[inline]
    pub fn count(&mut self, steps: u64) -> bool {
        self.steps += steps;
        let looks = self.steps >= self.next_look;
        if looks {
            self.spent = self.limit.spent(self.steps).max(self.spent);
            self.next_look = self.steps + STEPS_PER_LOOK;
        }
        looks
    }

    /// Looks at the limit now.
    pub fn look(&mut self) {
        self.next_look = self.steps;
        self.count(0);
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= 1.0
    }

    /// Begins a budget of at most `steps`, and at most this share of what is left.
    pub fn budget(&self, steps: u64, share: f64) -> Budget {
        let spent_after = 1.0 - (1.0 - self.spent) * (1.0 - share);
        Budget { first_step: self.steps, steps, spent_before: self.spent, spent_after }
    }

    /// Begins a budget of at most `steps`, which ends no later than `whole`.
    pub fn budget_within(&self, whole: &Budget, steps: u64) -> Budget {
        Budget { spent_after: whole.spent_after, ..self.budget(steps, 1.0) }
    }

    /// Begins a budget of at most `steps`, and at most this share of what is left of `whole`.
    pub fn budget_part(&self, whole: &Budget, steps: u64, share: f64) -> Budget {
        let rest = self.rest_of(whole);
        let spent_after = rest.spent_after - (rest.spent_after - self.spent).max(0.0) * (1.0 - share);
        Budget { steps: steps.min((rest.steps as f64 * share) as u64), spent_after, ..rest }
    }

    /// Begins a budget that ends when `whole` does.
    pub fn rest_of(&self, whole: &Budget) -> Budget {
        self.budget_within(whole, whole.steps.saturating_sub(self.steps - whole.first_step))
    }

    /// From 0 at the start of the budget to 1 at its end.
    pub fn progress(&self, budget: &Budget) -> f64 {
        if self.spent >= budget.spent_after {
            return 1.0;
        }
        let by_limit = (self.spent - budget.spent_before) / (budget.spent_after - budget.spent_before);
        Work(budget.steps).spent(self.steps - budget.first_step).max(by_limit)
    }

    pub fn is_over(&self, budget: &Budget) -> bool {
        self.progress(budget) >= 1.0
    }
}
