//! `auto` on a running plant: the published plan stands until another is really better.

use std::iter;
use std::num::NonZeroUsize;

use crate::model::Objective;
use crate::planner::{
    Algorithm, Draft, Limit, Options, PartialSchedule, Schedule, Search, Urgency, Work, bounds,
};

use super::change_penalty::CHANGES_PER_EXPENSE;
use super::snapshot::Snapshot;
use super::{Lead, top_up};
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
pub(in crate::live) fn take_in_news(snapshot: &Snapshot<'_>) -> Schedule {
    let drafts = snapshot.published_drafts();
    let published = complete(snapshot, drafts.clone());
    // Each is made only when its turn comes, so that few are in memory at once. Runs that a search has put in order
    // are seldom beaten by a simple rule, unless there are new orders.
    let has_new_orders = !snapshot.loose_jobs(&drafts).is_empty();
    let is_worth_starting_afresh = has_new_orders || !snapshot.instance.has_runs();
    let rules = [Urgency::FirstDue, Urgency::WeightedDue];
    let afresh = is_worth_starting_afresh.then(|| completions(snapshot, snapshot.committed.clone(), &rules));
    let topped_up =
        iter::once_with(|| topped_up(snapshot, published.drafts().map(Draft::unrouted))).flatten();
    let start =
        cheapest(snapshot, unrouted(snapshot, &published), afresh.into_iter().flatten().chain(topped_up));
    let for_racks = (STEPS_PER_RACK * start.placed.len() as u64).clamp(QUICK_SEARCH.0, MOST_STEPS_FOR_RACKS);
    let work = if has_new_orders && start.has_loads() { Work(for_racks) } else { QUICK_SEARCH };
    let found = refine_quickly(snapshot, start, work);
    keep_unless_beaten(snapshot, published, found)
}

/// The published plan, unless it has become dearer with no news, as when a load waits for an overdue rack. It may then go without.
pub(in crate::live) fn take_in_slips(snapshot: &Snapshot<'_>) -> Schedule {
    let (instance, header) = (&snapshot.instance, &snapshot.state.header);
    let published = Schedule::of(instance, snapshot.published_drafts());
    let is_dearer = || snapshot.candidate_of(published.clone(), false).is_worse_than(header);
    if !published.has_loads() || !is_dearer() {
        return published;
    }
    let found = search_from(snapshot, published.clone(), Options::default(), &QUICK_SEARCH).refine_loads();
    keep_unless_beaten(snapshot, published, found)
}

/// The best plan to be found from this one within the limit, if it is worth publishing, and where the search ended.
pub(in crate::live) fn search(
    snapshot: &Snapshot<'_>,
    incumbent: Schedule,
    lead: &Lead,
    limit: &dyn Limit,
) -> (Schedule, Lead) {
    let (instance, news) = (&snapshot.instance, snapshot.state.counters.news);
    let copies = NonZeroUsize::new(JOBS_IN_COPIES / instance.jobs.len().max(1)).unwrap_or(NonZeroUsize::MIN);
    let (seed, threads) =
        (news + (u64::from(lead.searches) << 32), snapshot.state.policy.threads.min(copies));
    let last = lead.unpublished.iter().map(|batches| complete(snapshot, snapshot.proposed_drafts(batches)));
    let start = cheapest(snapshot, unrouted(snapshot, &incumbent), last.chain([incumbent.clone()]));
    let before = snapshot.overruled(start.clone()).cost(instance);
    let options = Options { algorithm: Algorithm::Auto, seed, threads };
    let found = snapshot.overruled(search_from(snapshot, start, options, limit).refine());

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
pub(in crate::live) fn reconsider(snapshot: &Snapshot<'_>, drafts: Vec<Draft>) -> Schedule {
    let outdated = complete(snapshot, drafts);
    let start = cheapest(snapshot, unrouted(snapshot, &outdated), [outdated]);
    let found = refine_quickly(snapshot, start, QUICK_SEARCH);
    keep_unless_beaten(snapshot, complete(snapshot, snapshot.published_drafts()), found)
}

/// These drafts, with the orders that they lack.
pub(super) fn complete(snapshot: &Snapshot<'_>, drafts: Vec<Draft>) -> Schedule {
    if snapshot.loose_jobs(&drafts).is_empty() {
        return Schedule::of(&snapshot.instance, drafts);
    }
    let topped_up = topped_up(snapshot, drafts.iter().cloned());
    let schedules = topped_up.into_iter().chain(completions(snapshot, drafts, &[Urgency::FirstDue]));
    let cheapest = schedules.min_by_key(|schedule| schedule.cost(&snapshot.instance));
    cheapest.unwrap_or_else(|| Schedule::empty(&snapshot.instance))
}

/// These drafts, followed by the orders that they lack, by each simple rule that suits the plant.
fn completions<'a>(
    snapshot: &'a Snapshot<'_>,
    drafts: Vec<Draft>,
    rules: &'a [Urgency],
) -> impl Iterator<Item = Schedule> + 'a {
    let loose = snapshot.loose_jobs(&drafts);
    PartialSchedule::of(&snapshot.instance, drafts).completions(loose, rules)
}

/// These drafts with newer orders in the room that they have, unless no batch could hold two.
fn topped_up(snapshot: &Snapshot<'_>, drafts: impl Iterator<Item = Draft>) -> Option<Schedule> {
    snapshot.instance.gains_by_batching().then(|| top_up::plan(snapshot, drafts.collect()))
}

/// Each batch that is free to do so takes the soonest stations.
fn unrouted(snapshot: &Snapshot<'_>, schedule: &Schedule) -> Schedule {
    if schedule.drafts().all(|draft| draft.keeps_route() || draft.choice == Default::default()) {
        return schedule.clone();
    }
    let mut unrouted = Schedule::of(&snapshot.instance, schedule.drafts().map(Draft::unrouted));
    unrouted.left_out.extend(&schedule.left_out);
    unrouted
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
    let promised = Schedule::of(instance, snapshot.committed.iter().map(Draft::unrouted));
    let floor = bounds::floor_after(instance, &promised, &snapshot.loose_jobs(&snapshot.committed));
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
    let (incumbent, challenger) = (snapshot.overruled(incumbent), snapshot.overruled(challenger));
    if is_real_gain(snapshot, &incumbent, &challenger) { challenger } else { incumbent }
}

fn is_real_gain(snapshot: &Snapshot<'_>, incumbent: &Schedule, challenger: &Schedule) -> bool {
    let (old, new) = (incumbent.cost(&snapshot.instance), challenger.cost(&snapshot.instance));
    let saves_money = snapshot.instance.objective == Objective::Cost
        && (old.primary - new.primary) * CHANGES_PER_EXPENSE
            > snapshot.instance.typical_expense().max(old.primary / 1000);
    new.faults < old.faults
        || (new < old
            && (saves_money
                || falls(old.primary, new.primary, REAL_GAIN)
                || falls(old.secondary, new.secondary, REAL_GAIN)))
}

fn falls(old: i128, new: i128, share: f64) -> bool {
    (old - new) as f64 > share * (old as f64).abs()
}
