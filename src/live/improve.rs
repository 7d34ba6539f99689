//! `auto` on a running plant: the published plan stands until another is really better.

use std::iter;
use std::num::NonZeroUsize;

use crate::planner::{
    Algorithm, Draft, Limit, Loading, Options, PartialSchedule, Schedule, Search, Urgency, Work, bounds,
};

use super::board::Board;
use super::policy::REAL_GAIN;
use super::top_up;

/// A quick plan gets a few milliseconds of search, since its first batches may be firm at once.
const QUICK_SEARCH: Work = Work(20_000);

/// Each thread of a search has its own copy of the plan. All the copies hold at most this many orders.
const ORDERS_IN_COPIES: usize = 150_000;

/// A plan for every open order, made in a moment.
pub(super) fn take_in_news(board: &Board<'_>) -> Schedule {
    let published = complete(board, board.published_drafts());
    // Each is made only when its turn comes, so that few are in memory at once.
    let rules = [Urgency::FirstDue, Urgency::WeightedDue].into_iter();
    let afresh = rules.map(|rule| dispatch(board, board.committed.clone(), rule));
    let topped_up =
        iter::once_with(|| top_up::plan(board, published.drafts().map(Draft::unrouted).collect()));
    let start = cheapest(board, unrouted(board, &published), afresh.chain(topped_up));
    let found = refine_quickly(board, start);
    keep_unless_beaten(board, published, found)
}

/// The best plan to be found from this one within the limit.
pub(super) fn search(board: &Board<'_>, incumbent: Schedule, limit: &dyn Limit) -> Schedule {
    let copies =
        NonZeroUsize::new(ORDERS_IN_COPIES / board.records.len().max(1)).unwrap_or(NonZeroUsize::MIN);
    let (seed, threads) = (board.state.counters.news, board.state.policy.threads.min(copies));
    let start = cheapest(board, unrouted(board, &incumbent), [incumbent.clone()]);
    let found = refine(board, start, Options { algorithm: Algorithm::Auto, seed, threads }, limit);
    keep_unless_beaten(board, incumbent, found)
}

/// The published plan, or else these drafts from before the latest news if they are still better.
pub(super) fn reconsider(board: &Board<'_>, drafts: Vec<Draft>) -> Schedule {
    let outdated = complete(board, drafts);
    let start = cheapest(board, unrouted(board, &outdated), [outdated]);
    let found = refine_quickly(board, start);
    keep_unless_beaten(board, complete(board, board.published_drafts()), found)
}

/// These drafts, with the orders that they lack.
fn complete(board: &Board<'_>, drafts: Vec<Draft>) -> Schedule {
    if board.loose_jobs(&drafts).is_empty() {
        return Schedule::of(&board.instance, drafts);
    }
    cheapest(board, top_up::plan(board, drafts.clone()), [dispatch(board, drafts, Urgency::FirstDue)])
}

fn dispatch(board: &Board<'_>, drafts: Vec<Draft>, urgency: Urgency) -> Schedule {
    let loose = board.loose_jobs(&drafts);
    let mut partial = PartialSchedule::of(&board.instance, drafts);
    partial.dispatch(&loose, urgency);
    partial.finish(Loading::InTime)
}

fn unrouted(board: &Board<'_>, schedule: &Schedule) -> Schedule {
    let mut unrouted = Schedule::of(&board.instance, schedule.drafts().map(Draft::unrouted));
    unrouted.left_out.extend(&schedule.left_out);
    unrouted
}

/// On a very large plan the work would last for only a few moves, which are not worth their memory.
fn refine_quickly(board: &Board<'_>, start: Schedule) -> Schedule {
    if start.placed.len() as u64 > QUICK_SEARCH.0 / 4 {
        return start;
    }
    refine(board, start, Options::from(Algorithm::Auto), &QUICK_SEARCH)
}

fn refine(board: &Board<'_>, start: Schedule, options: Options, limit: &dyn Limit) -> Schedule {
    let instance = &board.instance;
    let promised = Schedule::of(instance, board.committed.iter().map(Draft::unrouted));
    let floor = bounds::floor_after(instance, &promised, &board.loose_jobs(&board.committed));
    Search::new(instance, start, floor, &options, limit).refine()
}

fn cheapest(board: &Board<'_>, first: Schedule, others: impl IntoIterator<Item = Schedule>) -> Schedule {
    let cost = |schedule: &Schedule| schedule.cost(&board.instance);
    others.into_iter().fold(first, |best, other| if cost(&other) < cost(&best) { other } else { best })
}

fn keep_unless_beaten(board: &Board<'_>, incumbent: Schedule, challenger: Schedule) -> Schedule {
    let (old, new) = (incumbent.cost(&board.instance), challenger.cost(&board.instance));
    let falls = |old: i128, new: i128| (old - new) as f64 > REAL_GAIN * (old as f64).abs();
    let is_real_gain = new.faults < old.faults
        || (new < old && (falls(old.primary, new.primary) || falls(old.secondary, new.secondary)));
    if is_real_gain { challenger } else { incumbent }
}
