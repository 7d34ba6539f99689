//! The temperature, from the start of annealing to its end.

/// The share of the budget that goes on cooling from hot to cold.
const SLOW_SHARE: f64 = 0.85;

/// The course of one annealing, which all its walks share. Temperatures are in the neighbourhood's own unit.
#[derive(Clone, Copy, Debug)]
pub(in crate::planner::search) struct Cooling {
    pub hot: f64,
    pub cold: f64,
    pub frozen: f64,
    /// With fewer steps, annealing starts cooler and keeps more of the solution that it was given.
    pub steps_for_hot: u64,
    /// A walk gains little from more steps than this. Further walks are then worth more.
    pub steps_per_walk: u64,
    /// How often the walks are compared.
    pub rounds: usize,
    /// Where the cooling starts. It is `cold` until the first round has shown how many steps there are.
    pub hottest: f64,
}

impl Cooling {
    /// No move that makes things worse is ever made.
    pub const DESCENT: Self = Self {
        hot: 0.0,
        cold: 0.0,
        frozen: 0.0,
        steps_for_hot: 0,
        steps_per_walk: u64::MAX,
        rounds: 1,
        hottest: 0.0,
    };

    /// The course for a stage of the plant with so many things to arrange.
    pub fn of_stage(hot: f64, cold: f64, things: usize) -> Self {
        let things = things as u64;
        let (steps_for_hot, steps_per_walk) = (10_000 * things, 1_500 * things * things);
        Self { hot, cold, frozen: cold / 20.0, steps_for_hot, steps_per_walk, rounds: 16, hottest: cold }
    }

    /// Starts no hotter than so many steps can cool again.
    pub(super) fn heat_for(&mut self, steps: u64) {
        let share = (steps as f64 / self.steps_for_hot.max(1) as f64).min(1.0);
        self.hottest = (self.hot * share).max(self.cold);
    }

    /// Cools slowly while the shape of the solution is decided, and then quickly, to settle its details.
    pub(super) fn temperature(&self, progress: f64) -> f64 {
        let between =
            |from: f64, to: f64, share: f64| if from > 0.0 { from * (to / from).powf(share) } else { 0.0 };
        match progress < SLOW_SHARE {
            true => between(self.hottest, self.cold, progress / SLOW_SHARE),
            false => between(self.cold, self.frozen, (progress - SLOW_SHARE) / (1.0 - SLOW_SHARE)),
        }
    }
}
