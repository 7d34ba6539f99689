//! `auto` on a running plant: the published plan stands until another is really better.

use std::iter;
use std::num::NonZeroUsize;

use crate::model::Objective;
use crate::planner::{Algorithm, Draft, Limit, Options, Schedule, Search, Urgency, Work, bounds};

use super::Lead;
use super::candidate::Coverage;
use super::change_penalty::CHANGES_PER_EXPENSE;
use super::news::News;
use super::snapshot::Snapshot;
use crate::live::state::REAL_GAIN;

/// A quick plan gets a few milliseconds of search, since its first batches may be firm at once.
const QUICK_SEARCH: Work = Work(20_000);

/// New orders for shared loads get more, since their racks must find places among many others.
const STEPS_PER_RACK: u64 = 600;
const MOST_STEPS_FOR_RACKS: u64 = 200_000;

/// A search that gains this share of the objective is worth following with another.
const FRUITFUL: f64 = 0.002;

/// Each thread of a search has its own copy of the plan. All the copies hold at most this many jobs.
const JOBS_IN_COPIES: usize = 150_000;

/// A plan for every open order, made in a moment.
pub(super) fn take_in_news(snapshot: &Snapshot<'_>, published: Schedule) -> Schedule {
    let has_new_orders = !snapshot.loose_jobs(published.drafts()).is_empty();
    let published = snapshot.completed(published);
    // Each is made only when its turn comes, so that few are in memory at once. Runs that a search has put in order
    // are seldom beaten by a simple rule, unless there are new orders.
    let is_worth_starting_afresh = has_new_orders || !snapshot.instance.has_runs();
    let rules = [Urgency::FirstDue, Urgency::WeightedDue];
    let afresh = is_worth_starting_afresh.then(|| snapshot.completions(snapshot.locked.clone(), &rules));
    let topped_up = iter::once_with(|| snapshot.topped_up(|| unrouted_drafts(&published))).flatten();
    let start =
        cheapest(snapshot, best_routed(snapshot, &published), afresh.into_iter().flatten().chain(topped_up));
    let for_racks = (STEPS_PER_RACK * start.placed.len() as u64).clamp(QUICK_SEARCH.0, MOST_STEPS_FOR_RACKS);
    let work = if has_new_orders && start.has_loads() { Work(for_racks) } else { QUICK_SEARCH };
    let found = refine_quickly(snapshot, start, work);
    keep_unless_beaten(snapshot, published, found)
}

/// The published plan, unless it has become dearer with no news, as when a load waits for an overdue rack. It may then go without.
pub(super) fn take_in_slips(snapshot: &Snapshot<'_>, published: Schedule) -> Schedule {
    let is_dearer =
        || snapshot.candidate(published.clone(), Coverage::RETIMED).is_worse_than(&snapshot.state.header);
    if !published.has_loads() || !is_dearer() {
        return published;
    }
    let found = search_from(snapshot, published.clone(), Options::default(), &QUICK_SEARCH).refine_loads();
    keep_unless_beaten(snapshot, published, found)
}

/// The best plan to be found from this one within the limit, if it is worth publishing, and where the search ended.
pub(super) fn search(
    snapshot: &Snapshot<'_>,
    incumbent: Schedule,
    lead: &Lead,
    limit: &dyn Limit,
) -> (Schedule, Lead) {
    let instance = &snapshot.instance;
    let news = snapshot.state.counters.news;
    let copies = NonZeroUsize::new(JOBS_IN_COPIES / instance.jobs.len().max(1)).unwrap_or(NonZeroUsize::MIN);
    let seed = news + (u64::from(lead.searches) << 32);
    let threads = snapshot.state.policy.threads.min(copies);
    let last =
        lead.unpublished.iter().map(|it| snapshot.completed(snapshot.timed(snapshot.proposed_drafts(it))));
    let start = cheapest(snapshot, best_routed(snapshot, &incumbent), last);
    let before = start.cost(instance);
    let options = Options { algorithm: Algorithm::Auto, seed, threads };
    let found = search_from(snapshot, start, options, limit).refine();

    let after = found.cost(instance);
    let is_fruitful = after.faults < before.faults
        || falls(before.primary, after.primary, FRUITFUL)
        || falls(before.secondary, after.secondary, REAL_GAIN);
    let mut lead = Lead {
        news,
        searches: lead.searches + 1,
        fruitless: if is_fruitful { 0 } else { lead.fruitless + 1 },
        unpublished: None,
    };
    if is_real_gain(snapshot, &incumbent, &found) {
        return (found, lead);
    }
    lead.unpublished = (after < incumbent.cost(instance)).then(|| snapshot.proposed(&found).into());
    (incumbent, lead)
}

/// The published plan, or else these drafts from before the latest news if they are still better.
pub(super) fn reconsider(snapshot: &Snapshot<'_>, published: Schedule, drafts: Vec<Draft>) -> Schedule {
    let outdated = snapshot.completed(snapshot.timed(drafts));
    let found = refine_quickly(snapshot, best_routed(snapshot, &outdated), QUICK_SEARCH);
    keep_unless_beaten(snapshot, snapshot.completed(published), found)
}

/// A schedule as it is, or with each batch that is free to do so on the soonest stations, whichever is cheaper.
fn best_routed(snapshot: &Snapshot<'_>, schedule: &Schedule) -> Schedule {
    if schedule.drafts().all(|draft| draft.keeps_route() || draft.choice == Default::default()) {
        return schedule.clone();
    }
    let mut unrouted = Schedule::of(&snapshot.instance, unrouted_drafts(schedule));
    unrouted.left_out.extend(&schedule.left_out);
    let is_dearer = unrouted.cost(&snapshot.instance) > schedule.cost(&snapshot.instance);
    if is_dearer { schedule.clone() } else { unrouted }
}

fn unrouted_drafts(schedule: &Schedule) -> Vec<Draft> {
    let mut drafts = schedule.sequence();
    drafts
        .iter_mut()
        .filter(|draft| !draft.keeps_route())
        .for_each(|draft| draft.choice = Default::default());
    drafts
}

/// On a very large plan the work would last for only a few moves, which are not worth their memory.
fn refine_quickly(snapshot: &Snapshot<'_>, start: Schedule, work: Work) -> Schedule {
    if start.placed.len() as u64 > QUICK_SEARCH.0 / 4 {
        return start;
    }
    // With one seed, every quick search of a plan that has hardly changed would try the same moves.
    let options = Options { seed: !snapshot.state.counters.news, ..Options::default() };
    search_from(snapshot, start, options, &work).refine()
}

fn search_from<'a>(
    snapshot: &'a Snapshot<'_>,
    start: Schedule,
    options: Options,
    limit: &'a dyn Limit,
) -> Search<'a> {
    let instance = &snapshot.instance;
    let with_turn = || snapshot.locked.iter().filter(|draft| draft.commitment.is_some());
    let promised = Schedule::of(instance, with_turn().map(Draft::unrouted));
    let floor = bounds::floor_after(instance, &promised, &snapshot.loose_jobs(with_turn()));
    Search::new(instance, start, floor, &options, limit)
}

fn cheapest(
    snapshot: &Snapshot<'_>,
    first: Schedule,
    others: impl IntoIterator<Item = Schedule>,
) -> Schedule {
    let cost = |schedule: &Schedule| schedule.cost(&snapshot.instance);
    others.into_iter().fold(first, |best, other| if cost(&other) < cost(&best) { other } else { best })
}

fn keep_unless_beaten(snapshot: &Snapshot<'_>, incumbent: Schedule, challenger: Schedule) -> Schedule {
    if is_real_gain(snapshot, &incumbent, &challenger) { challenger } else { incumbent }
}

fn is_real_gain(snapshot: &Snapshot<'_>, incumbent: &Schedule, challenger: &Schedule) -> bool {
    let old = incumbent.cost(&snapshot.instance);
    let new = challenger.cost(&snapshot.instance);
    let saves_money = snapshot.instance.objective == Objective::Cost
        && (old.primary - new.primary) * CHANGES_PER_EXPENSE
            > snapshot.instance.typical_expense().max(old.primary / 1000);
    new.faults < old.faults
        || (new < old
            && !changes_next_hours(snapshot, incumbent, challenger)
            && (saves_money
                || falls(old.primary, new.primary, REAL_GAIN)
                || falls(old.secondary, new.secondary, REAL_GAIN)))
}

/// Whether, with no news, a press that was to stand idle in the next hours would be given work, or a load of those hours
/// would be put off beyond them. Locks do not prevent that.
fn changes_next_hours(snapshot: &Snapshot<'_>, incumbent: &Schedule, challenger: &Schedule) -> bool {
    let state = snapshot.state;
    let Some(until) = state.prepared_until(snapshot.instance.start) else { return false };
    let starts = |schedule: &Schedule| {
        schedule.placed.iter().filter(|(_, slot)| slot.times.setup_start <= until).count()
    };
    let due_racks = |schedule: &Schedule| {
        let in_locked_loads = schedule.placed.iter().filter(|(draft, _)| draft.locks.load.is_some());
        in_locked_loads.filter(|(_, slot)| slot.times.aging_start <= until).count()
    };
    state.unsearched_news() == News::AsPlanned
        && (starts(challenger) > starts(incumbent) || due_racks(challenger) < due_racks(incumbent))
}

fn falls(old: i128, new: i128, share: f64) -> bool {
    (old - new) as f64 > share * (old as f64).abs()
}
