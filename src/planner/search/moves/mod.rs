//! The moves. Each makes a random edit of a solution and says whether it found one. An estimate may spare the
//! evaluator an edit that is hopeless, but only the true cost accepts one.
//!
//! A move need not know the rules: the evaluator counts it as a fault if a batch has no slot or a load does not fit.
//! Moves test only what saves that trouble cheaply.

mod batches;
mod dies;
mod focus;
mod jobs;
mod lines;
mod loads;
mod racks;
mod series;

use std::sync::Arc;

use crate::model::{Moment, Span};
use crate::planner::instance::{DraftIndex, LoadIndex};
use crate::planner::{Evaluator, StationIndex};

use super::Rng;
use super::estimate::{Descent, Lists, Swap, WorkingClock};
use super::weights::Weights;
use focus::Focus;
use racks::Rankings;

/// Lines that work for less than this share of the makespan have no say in it.
const IDLE_SHARE: usize = 50;

/// With more batches, small steps still gain more in the time.
const MOST_BATCHES_FOR_DESCENTS: usize = 150;

/// Beyond so many batches times lines, the lines' lists would take more memory than they could earn.
const MOST_LIST_ENTRIES: usize = 1_000_000;

/// By how many cycles an estimate may be too late for the batches that an edit changes, and for the others.
const OWN_ERROR: f64 = 0.12;
const OTHERS_ERROR: f64 = 0.005;

/// The moves that change one kind of decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    /// Which batches share a load, in which oven, and in what turn.
    Loads,
    /// The order of whole runs on the lines.
    Lines,
    /// The same, in large steps. They are used by themselves, once the small steps have done what they can.
    Descents,
    /// Which jobs share a batch, and each batch's turn and stations.
    Batches,
    /// Which copy of its die an order takes.
    Dies,
}

/// An edit that awaits the true cost.
pub(super) struct Edit {
    /// By how much it may raise the weight.
    pub allowed: f64,
    /// What those of its steps that lowered the estimate gained, if it has several.
    pub falls: f64,
}

/// A solution, with what the moves need to choose well.
#[derive(Clone)]
pub(super) struct Moves<'a> {
    pub evaluator: Evaluator<'a>,
    lists: Lists<'a>,
    descent: Descent,
    /// The swap of the lists that the present edit stands for.
    swap: Option<Swap>,
    /// Whether the present edit has changed the lists already.
    has_saved_lists: bool,
    /// Whether the lines' moves are made in series. That ends for the turn once the true cost refuses one.
    trusts_estimate: bool,
    /// The weights for [`Moves::may_pay`], where its estimate holds.
    weights: Option<Weights>,
    rankings: Rankings,
    drafts: Vec<DraftIndex>,
    loads: Vec<LoadIndex>,
    positions: Vec<usize>,
    focus: Option<Focus>,
    /// If given, no other family is used.
    pub only: Option<Family>,
}

impl<'a> Moves<'a> {
    pub fn new(evaluator: Evaluator<'a>) -> Self {
        let instance = evaluator.instance;
        let makespan = evaluator.tally().peaks.end - instance.start;
        let horizon = (instance.start + makespan * 2 + Span::from_hours(14 * 24)).min(Moment::LATEST);
        let clock =
            |line: StationIndex| WorkingClock::new(&instance.stations[line].hours, instance.start, horizon);
        let lists = Lists::new(instance, Arc::new(instance.lines.iter().map(clock).collect()));
        let (rankings, drafts, loads, positions) = Default::default();
        Self {
            evaluator,
            lists,
            descent: Descent::default(),
            swap: None,
            has_saved_lists: false,
            trusts_estimate: false,
            weights: None,
            rankings,
            drafts,
            loads,
            positions,
            focus: None,
            only: None,
        }
    }

    /// The families that this solution has a use for.
    pub fn families(&self) -> Vec<Family> {
        if let Some(family) = self.only {
            return vec![family];
        }
        let instance = self.evaluator.instance;
        let solution = &self.evaluator.solution;
        let has_loads = solution.has_loads();
        let holds_one_job = |position| solution.at(position).jobs.len() <= 1;
        let names_line = |position| solution.at(position).choice.line.is_some();
        let is_one_list = (0..solution.len()).all(|position| holds_one_job(position) && names_line(position))
            && !instance.gains_by_batching();
        let lines_matter = !has_loads || self.lines_are_busy();
        let has_lists = (instance.has_runs() || is_one_list)
            && solution.len() * instance.lines.len() <= MOST_LIST_ENTRIES;
        let has_copies =
            instance.die_shop.profiles.iter().any(|it| it.copies.len() > 1 && !it.orders.is_empty());
        // Single racks that change places break up their orders, and a running plant's trucks would not keep to them.
        let moves_only_runs = instance.is_live()
            && has_lists
            && instance.rules.parts.is_some()
            && !instance.gains_by_batching();
        let uses = [
            (Family::Loads, has_loads),
            (Family::Lines, lines_matter && has_lists),
            (Family::Batches, lines_matter && !moves_only_runs),
            (Family::Dies, lines_matter && has_copies),
        ];
        uses.into_iter().filter_map(|(family, is_used)| is_used.then_some(family)).collect()
    }

    /// Whether large steps are worth their time. They need the estimate to be near the truth, and few runs.
    pub fn has_use_for_descents(&self) -> bool {
        self.is_estimate_near_truth()
            && self.evaluator.solution.len() <= MOST_BATCHES_FOR_DESCENTS
            && self.families().contains(&Family::Lines)
    }

    /// Whether the lines' moves can be made in series. That too needs the estimate to be near the truth.
    pub fn has_use_for_series(&self) -> bool {
        self.is_estimate_near_truth()
            && series::BATCHES.contains(&self.evaluator.solution.len())
            && self.families().contains(&Family::Lines)
    }

    /// Gets ready for a run of one family's moves.
    pub fn prepare(&mut self, family: Family, weights: &Weights) {
        let is_plain = !self.evaluator.solution.has_loads() && self.evaluator.instance.rules.parts.is_none();
        self.weights = (is_plain && self.evaluator.cost().faults == 0).then_some(*weights);
        self.evaluator.work += match family {
            Family::Loads => self.rankings.refresh(&self.evaluator),
            Family::Lines => self.lists.read(&self.evaluator, weights),
            Family::Descents => self.lists.read(&self.evaluator, weights) + self.descent.read(&self.lists),
            Family::Batches | Family::Dies => 0,
        };
        self.trusts_estimate = family == Family::Lines && self.has_use_for_series();
        self.refresh_focus(family);
    }

    /// Makes a random edit, unless an estimate shows that it would not pass at this temperature.
    ///
    /// If there is none, it may have made part of one, which must be taken back.
    #[inline]
    pub fn edit(&mut self, family: Family, temperature: f64, rng: &mut Rng) -> Option<Edit> {
        self.swap = None;
        let mut edit = Edit { allowed: rng.tolerance(temperature), falls: 0.0 };
        let is_made = match family {
            Family::Loads => self.edit_loads(rng),
            Family::Lines if self.trusts_estimate && temperature > 0.0 => {
                edit = self.make_series(temperature, rng);
                true
            }
            Family::Lines => self.edit_lines(edit.allowed, rng),
            Family::Batches => self.edit_batches(rng) && self.may_pay(edit.allowed),
            Family::Descents => self.descend(edit.allowed, rng),
            Family::Dies => self.change_die(rng),
        };
        if is_made {
            self.evaluator.solution.end_empty_loads();
        }
        (is_made && !self.evaluator.solution.breaks_lock()).then_some(edit)
    }

    /// Judges an edit of the batches as if each position of the sequence went into its oven when it does now.
    #[inline]
    fn may_pay(&mut self, allowed: f64) -> bool {
        let Some(weights) = &self.weights else { return true };
        let Some((change, slope)) = self.evaluator.change_at_old_times() else { return true };
        let own_gain = OWN_ERROR * weights.objective * slope;
        let others_gain = OTHERS_ERROR * weights.gain_rate(self.evaluator.charge());
        weights.of_charge(&change) - weights.cycle * (own_gain + others_gain) <= allowed
    }

    /// Keeps the edit, which has been evaluated.
    #[inline]
    pub fn keep(&mut self, family: Family) {
        self.evaluator.keep();
        self.has_saved_lists = false;
        if let Some(swap) = self.swap.take() {
            self.evaluator.work += (self.lists.make(&swap) / lines::RUNS_PER_STEP) as u64;
        }
        if family != Family::Loads {
            self.rankings.note_change();
        }
        self.refresh_focus(family);
    }

    #[inline]
    pub fn take_back(&mut self) {
        if self.evaluator.solution.is_edited() {
            self.evaluator.take_back();
        }
        if std::mem::take(&mut self.has_saved_lists) {
            self.lists.restore();
            self.trusts_estimate = false;
        }
    }

    /// The lists know nothing of loads, and little of dies.
    fn is_estimate_near_truth(&self) -> bool {
        !self.evaluator.solution.has_loads() && self.evaluator.instance.rules.dies.is_none()
    }

    /// Whether the lines or the trucks can hold a load up.
    fn lines_are_busy(&self) -> bool {
        let evaluator = &self.evaluator;
        let instance = self.evaluator.instance;
        let slots = evaluator.solution.sequence().iter().filter_map(|&draft| evaluator.delivery_of(draft));
        let work: Span = slots.map(|slot| slot.times.extrusion_end - slot.times.setup_start).sum();
        let has_other_rule =
            instance.rules.line_changeovers.or(instance.rules.dies).or(instance.rules.max_wait).is_some();
        has_other_rule
            || instance.trucks.len() > 0
            || work * IDLE_SHARE > evaluator.tally().peaks.end - instance.start
    }
}

/// Moves one entry of a stretch to another place in it.
fn shift<T>(stretch: &mut [T], from: usize, to: usize) {
    if from < to { stretch[from..=to].rotate_left(1) } else { stretch[to..=from].rotate_right(1) }
}
