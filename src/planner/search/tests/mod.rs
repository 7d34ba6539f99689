//! The evaluator against the validator and against itself, on the solutions that random moves lead to.

mod shops;

use crate::model::{Money, Objective, Problem, Span};
use crate::planner::{
    Algorithm, Draft, Evaluator, Instance, Loading, Options, PartialSchedule, Schedule, Work, check,
    first_schedule,
};

use super::moves::{Family, Moves};
use super::weights::Weights;
use super::{Cost, Rng, Search};
use shops::{START, shop, shop_with_orders};

fn moves_of<'a>(instance: &'a Instance, start: &Schedule, may_pass: bool) -> Moves<'a> {
    let mut search = Search::new(instance, start.clone(), Cost::default(), &Options::default(), &Work(0));
    search.moves_from(start.clone(), may_pass).unwrap()
}

/// Makes random edits with no regard to their cost, and shows each solution. It goes on from those that are no less valid.
fn wander(moves: &mut Moves, seed: u64, mut inspect: impl FnMut(&Evaluator)) {
    let mut rng = Rng::new(seed);
    let weights = Weights::new(&moves.evaluator, false);
    for _ in 0..150 {
        let family = rng.pick(&moves.families()).unwrap();
        moves.prepare(family, &weights);
        let before = moves.evaluator.tally();
        if moves.edit(family, f64::MAX, &mut rng).is_some() {
            moves.evaluator.evaluate();
            if let Some(load) = moves.evaluator.next_troubled_load() {
                moves.evaluator.hold_back_for(load);
                moves.evaluator.evaluate();
            }
            inspect(&moves.evaluator);
            let change = moves.evaluator.change();
            if change.faults <= 0 && change.violation <= 0 && !rng.one_in(4) {
                moves.keep(family);
                continue;
            }
        }
        moves.take_back();
        assert_eq!(moves.evaluator.tally(), before);
    }
}

/// The times just as the evaluator gives them.
fn schedule_of(evaluator: &Evaluator) -> Schedule {
    let mut timed = Vec::new();
    evaluator.copy_timed_drafts(&mut timed);
    let placed = timed.into_iter().map(|(draft, slot)| (draft, slot.unwrap())).collect();
    let (frontier, expenses) = evaluator.outcome();
    Schedule { placed, frontier, expenses, ..Schedule::empty(evaluator.instance) }
}

fn each_solution(mut inspect: impl FnMut(u64, &Problem, &Evaluator)) {
    let seeds = std::env::var("EVALUATOR_SEEDS").map_or(120, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let problem = shop(seed);
        let instance = Instance::of(&problem);
        let start = first_schedule(&instance, if seed % 2 == 0 { Algorithm::Edd } else { Algorithm::Paper });
        wander(&mut moves_of(&instance, &start, seed % 3 == 0), seed, |evaluator| {
            inspect(seed, &problem, evaluator)
        });
    }
}

#[test]
fn an_edit_costs_what_a_fresh_evaluation_says() {
    each_solution(|seed, _, evaluator| assert!(evaluator.is_consistent(), "seed {seed}"));
}

#[test]
fn the_validator_accepts_just_the_solutions_without_a_violation() {
    let mut accepted = 0;
    let mut refused = 0;
    each_solution(|seed, problem, evaluator| {
        if evaluator.charge().faults > 0 {
            return;
        }
        let schedule = schedule_of(evaluator);
        assert_eq!(schedule.cost(evaluator.instance), evaluator.cost(), "seed {seed}");
        let plan = schedule.to_plan(evaluator.instance);
        if problem.objective() == Objective::Cost {
            let in_objective = |money| evaluator.instance.prices.of_money(money);
            let difference = in_objective(plan.cost) - evaluator.cost().primary;
            assert!(difference.abs() <= in_objective(Money::from_ticks(1)), "seed {seed}: {difference}");
        }
        let verdict = check(problem, &plan);
        assert_eq!(verdict.is_ok(), evaluator.charge().violation == 0, "seed {seed}: {verdict:?}");
        if verdict.is_ok() { accepted += 1 } else { refused += 1 }
    });
    assert!(accepted > 1_000 && refused > 20, "{accepted} accepted and {refused} refused");
}

#[test]
fn any_solution_can_be_made_into_a_valid_plan() {
    each_solution(|seed, problem, evaluator| {
        if evaluator.cost().faults > 0 {
            let mut timed = Vec::new();
            evaluator.copy_timed_drafts(&mut timed);
            let plan = Schedule::of_solution(evaluator.instance, timed).to_plan(evaluator.instance);
            assert_eq!(check(problem, &plan), Ok(()), "seed {seed}");
        }
    });
}

#[test]
fn a_series_of_swaps_keeps_every_order_whole_and_on_a_line_that_can_run_it() {
    let mut series = 0;
    for seed in 0..100 {
        let problem = shop_with_orders(seed, 40..50);
        let instance = Instance::of(&problem);
        let mut moves = moves_of(&instance, &first_schedule(&instance, Algorithm::Edd), false);
        if !moves.families().contains(&Family::Lines) || moves.evaluator.cost().faults > 0 {
            continue;
        }
        moves.prepare(Family::Lines, &Weights::new(&moves.evaluator, false));
        // Only a series has falls of its own.
        if moves.edit(Family::Lines, 1.0, &mut Rng::new(seed)).is_some_and(|edit| edit.falls > 0.0) {
            series += 1;
            moves.evaluator.evaluate();
            assert!(moves.evaluator.is_consistent(), "seed {seed}");
            let plan = schedule_of(&moves.evaluator).to_plan(&instance);
            assert_eq!(check(&problem, &plan), Ok(()), "seed {seed}");
        }
    }
    assert!(series >= 5, "{series} series");
}

#[test]
fn batches_that_are_locked_in_a_load_stay_together_in_their_oven() {
    let mut locked_loads = 0;
    for seed in 0..60 {
        let instance = Instance::of(&shop(seed));
        let mut start = first_schedule(&instance, Algorithm::Edd);
        let Some(load) = start.placed.iter().find_map(|(draft, _)| draft.choice.oven.zip(draft.load)) else {
            continue;
        };
        for (draft, _) in &mut start.placed {
            let is_in_it = draft.choice.oven.zip(draft.load) == Some(load);
            draft.locks.load =
                is_in_it.then_some(crate::planner::LockedLoad { id: crate::model::LoadId(1), oven: load.0 });
            draft.locks.contents = is_in_it;
        }
        locked_loads += 1;
        wander(&mut moves_of(&instance, &start, false), seed, |evaluator| {
            let solution = &evaluator.solution;
            let locked =
                solution.sequence().iter().filter(|&&draft| solution.draft(draft).locks.load.is_some());
            let mut loads: Vec<_> = locked.map(|&draft| solution.load_of(draft).unwrap()).collect();
            loads.dedup();
            assert_eq!(loads.len(), 1, "seed {seed}");
            assert!(
                solution.place_of(loads[0]).unwrap().oven == load.0 || evaluator.aging_of(loads[0]).is_none()
            );
        });
    }
    assert!(locked_loads > 20);
}

#[test]
fn the_search_keeps_a_fixed_start_though_another_order_is_late_for_it() {
    use crate::model::{OrderSpec, Plant, PlantSpec};

    let plant = Plant::new(PlantSpec::paper(1, Span::ZERO, Span::from_mins(2), Span::from_mins(1))).unwrap();
    let urgent = OrderSpec {
        due_time: Some(START + Span::from_mins(62)),
        ..OrderSpec::new("urgent", Span::from_mins(60))
    };
    let orders = vec![urgent, OrderSpec::new("fixed", Span::from_mins(10))];
    let instance = Instance::of(&Problem::new(START, plant, orders).unwrap());
    let at = START + Span::from_mins(30);
    let mut drafts: Vec<_> = instance.job_indices().map(|job| Draft::new(&instance, vec![job])).collect();
    drafts[1].locks =
        crate::planner::Locks { contents: true, start_from: Some(at), start_by: Some(at), load: None };
    let start = PartialSchedule::of(&instance, drafts).finish(Loading::InTime);
    assert_eq!(start.placed[1].1.times.setup_start, START + Span::from_mins(60));

    let found = Search::new(&instance, start, Cost::default(), &Options::default(), &Work(50_000)).refine();
    let starts: Vec<_> = found.placed.iter().map(|(_, slot)| slot.times.setup_start).collect();
    assert_eq!(starts, [at, at + Span::from_mins(10)]);
}
