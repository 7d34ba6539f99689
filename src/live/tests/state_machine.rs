//! Random days on random plants, every other one a press shop. The floor checks the invariants after every move.
//!
//! `LIVE_SEEDS=0..5000` runs more days, and `LIVE_SEEDS=17..18` one that failed.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::live::replanning::News;
use crate::live::{Command, Effort, OrderState, Proposal};
use crate::model::{PlantSpec, Step};
use crate::planner::Algorithm;

use super::outline::{in_minutes, outline};
use super::random::Random;
use super::{Floor, invariants, promises};

const MOVES_PER_DAY: usize = 75;

type Move = fn(&mut Day);

/// Each move, and how often it is made.
const MOVES: &[(usize, Move)] = &[
    (5, |day| day.command(Random::submission)),
    (4, |day| day.command(Random::amendment)),
    (4, |day| day.command(Random::stray_report)),
    (3, |day| day.command(Random::undo)),
    (2, |day| day.command(Random::scrap)),
    (3, |day| day.command(Random::disturbance)),
    (1, |day| day.command(Random::reload)),
    (2, Day::burst),
    (2, |day| day.command(Random::pin)),
    (3, |day| day.command(Random::moving)),
    (2, |day| day.command(Random::rush)),
    (1, Day::quote),
    (9, Day::take_due_step),
    (3, Day::wait),
    (5, Day::replan),
    (2, Day::propose),
    (2, Day::publish),
    (1, Day::restart),
    (1, Day::restart_in_another_plant),
    (4, |day| day.command(Random::change_to_running_order)),
    (1, |day| day.command(Random::block)),
    (1, |day| day.command(Random::oven_failure)),
    (2, Day::try_and_apply),
    (2, Day::work_as_planned),
];

/// What a plant with dies has besides.
const DIE_MOVES: &[(usize, Move)] = &[
    (5, |day| day.command(Random::die_report)),
    (2, |day| day.command(Random::die_list)),
    (6, |day| day.command(Random::count)),
    (6, Day::take_due_step),
];

/// A seed stands for a day only with the moves that it drew from. These are the moves of the oldest fixed cases.
const FIRST_MOVES: &[(usize, Move)] = MOVES.split_at(19).0;

#[test]
fn every_promise_holds_through_random_days() {
    assert_days_pass(seeds(), MOVES);
}

#[test]
fn every_promise_holds_through_random_days_with_dies() {
    assert_days_with_dies_pass(seeds());
}

#[test]
fn every_promise_holds_through_random_days_with_reports_by_station() {
    assert_days_by_station_pass(seeds());
}

#[test]
fn every_promise_holds_on_the_days_that_once_failed_with_the_first_moves() {
    let seeds = [
        113, 121, 129, 309, 321, 465, 501, 549, 599, 635, 750, 817, 846, 864, 870, 879, 905, 1113, 1137,
        1170, 1204, 1243, 1342, 1366, 1391, 1399, 1419, 1865, 2027, 2109, 2191, 2269, 2387, 2395, 2791,
    ];
    assert_days_pass(seeds, FIRST_MOVES);
}

#[test]
fn every_promise_holds_on_the_days_that_once_failed() {
    let seeds = [
        3, 5, 21, 61, 76, 127, 151, 169, 195, 200, 243, 297, 308, 355, 361, 373, 394, 398, 525, 590, 796,
        844, 929, 1101, 1156, 1193, 1195, 1539, 1669, 2965, 3753, 4057, 4184, 4780,
    ];
    assert_days_pass(seeds, MOVES);
}

#[test]
fn every_promise_holds_on_the_days_with_dies_that_once_failed() {
    assert_days_with_dies_pass([
        4, 9, 20, 34, 36, 37, 82, 141, 235, 250, 337, 346, 422, 456, 605, 627, 742, 758, 1234, 2174, 2283,
    ]);
}

fn seeds() -> Range<u64> {
    let seeds = std::env::var("LIVE_SEEDS").unwrap_or("0..40".to_owned());
    let (first, end) = seeds.split_once("..").expect("LIVE_SEEDS looks like 0..100");
    first.parse().unwrap()..end.parse().unwrap()
}

fn assert_days_pass(seeds: impl IntoIterator<Item = u64>, moves: &[(usize, Move)]) {
    assert_all_pass(seeds, |seed| {
        Day::new(seed, if seed.is_multiple_of(2) { Random::plant } else { Random::shop }).passes(seed, moves)
    });
}

fn assert_days_with_dies_pass(seeds: impl IntoIterator<Item = u64>) {
    let moves = [MOVES, DIE_MOVES].concat();
    assert_all_pass(seeds, |seed| Day::new(seed, Random::extruder).passes(seed, &moves));
}

fn assert_days_by_station_pass(seeds: impl IntoIterator<Item = u64>) {
    let by_station: &[(usize, Move)] = &[(25, |day| day.command(Random::station_report))];
    let moves = [MOVES, DIE_MOVES, by_station].concat();
    assert_all_pass(seeds, |seed| Day::new(seed, Random::extruder).passes(seed, &moves));
}

fn assert_all_pass(seeds: impl IntoIterator<Item = u64>, passes: impl Fn(u64) -> bool) {
    let failed: Vec<_> = seeds.into_iter().filter(|&seed| !passes(seed)).take(40).collect();
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
}

struct Day {
    floor: Floor,
    random: Random,
    /// Made earlier, and overtaken by every move since.
    proposal: Option<Proposal>,
    story: Vec<String>,
}

impl Day {
    fn new(seed: u64, draw_plant: fn(&mut Random) -> PlantSpec) -> Self {
        let mut random = Random(fastrand::Rng::with_seed(seed));
        let plant = draw_plant(&mut random);
        let floor = Floor::with_policy(plant, random.policy());
        Self { floor, random, proposal: None, story: Vec::new() }
    }

    fn passes(mut self, seed: u64, moves: &[(usize, Move)]) -> bool {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.run(moves)));
        if outcome.is_err() {
            self.tell("the end".to_owned());
            let state = &self.floor.state;
            println!("seed {seed}\n{}\n{:?}\n{:?}", self.story.join("\n"), state.policy(), state.plant());
        }
        outcome.is_ok()
    }

    fn run(&mut self, moves: &[(usize, Move)]) {
        let moves: Vec<_> = moves.iter().flat_map(|&(weight, play)| vec![play; weight]).collect();
        for _ in 0..MOVES_PER_DAY {
            self.random.0.choice(&moves).unwrap()(self);
        }
        self.finish_the_work();
    }

    fn command(&mut self, make: fn(&mut Random, &Floor) -> Command) {
        let command = make(&mut self.random, &self.floor);
        self.tell(format!("{command:?}"));
        if let Err(refusal) = self.floor.execute(&command) {
            self.tell(format!("refused: {refusal}"));
        }
        // Every command is safe to repeat, whether the repeat is accepted or refused.
        let before = self.floor.state.clone();
        let _ = self.floor.execute(&command);
        invariants::nothing_changed(&before, &self.floor.state);
    }

    fn burst(&mut self) {
        let makers = [
            Random::stray_report,
            Random::undo,
            Random::scrap,
            Random::disturbance,
            Random::amendment,
            Random::pin,
            Random::rush,
        ];
        let make = |_| self.random.0.choice(makers).unwrap()(&mut self.random, &self.floor);
        let commands: Vec<_> = (0..4).map(make).collect();
        self.tell(format!("together: {commands:?}"));
        self.floor.execute_together(&commands);
    }

    fn take_due_step(&mut self) {
        let Some((at, batch, step)) = self.floor.next_due() else { return };
        self.floor.now = self.floor.now.max(at);
        self.tell(format!("{batch} {step}, as planned"));
        self.floor.report(batch, step).unwrap();
    }

    fn quote(&mut self) {
        let Command::Submit { orders, .. } = self.random.submission(&self.floor) else { return };
        self.tell(format!("quote {orders:?}"));
        let asked = orders.len();
        let Ok(forecast) = self.floor.what_if(&Command::submit(orders, false)) else { return };
        assert_eq!(forecast.promises.len(), asked);
        assert!(forecast.delays.iter().all(|delay| delay.after.is_none_or(|after| after > delay.before)));
    }

    /// Applying a change at once gives every order the completion that the preview showed.
    fn try_and_apply(&mut self) {
        let makers =
            [Random::submission, Random::disturbance, Random::amendment, Random::moving, Random::rush];
        let command = self.random.0.choice(makers).unwrap()(&mut self.random, &self.floor);
        self.tell(format!("try and apply {command:?}"));
        let Ok((tried, preview)) = self.floor.preview(&command) else { return };
        let events = self.floor.ledger.counters.events;
        self.tell(format!("shown:\n{}", outline(&tried)));
        self.floor.execute(&Command::AsShown { command: command.into(), preview: preview.into() }).unwrap();
        if self.floor.ledger.events.iter().any(|it| it.revision > events && !it.kind.tells_of_risk()) {
            for id in tried.orders.keys() {
                assert_eq!(self.floor.state.completion_of(id), tried.completion_of(id), "{id}");
            }
        }
    }

    /// Stations that are on time are told nothing new for their next hours.
    fn work_as_planned(&mut self) {
        self.replan();
        for _ in 0..8 {
            if self.floor.next_due().is_none_or(|(at, ..)| at < self.floor.now) {
                return;
            }
            let before = self.floor.state.clone();
            self.take_due_step();
            let is_as_planned = self.floor.state.unsearched_news() == News::AsPlanned;
            self.tell("re-plan".to_owned());
            self.floor.replan();
            if is_as_planned {
                promises::prepared_work_stays(&before, &self.floor.state);
            }
        }
    }

    fn wait(&mut self) {
        self.floor.now = self.floor.now + self.random.minutes(0..=30);
    }

    /// The second re-plan has no news, and no step has become overdue by then.
    fn replan(&mut self) {
        self.tell("re-plan".to_owned());
        self.floor.replan();
        let ids = |floor: &Floor| Vec::from_iter(floor.state.batches.keys().copied());
        let settled = ids(&self.floor);
        let due = self.floor.next_due().map_or(self.floor.now, |(at, ..)| at.max(self.floor.now));
        self.floor.now = due.min(self.floor.now + self.random.minutes(0..=10));
        self.tell("re-plan with no news".to_owned());
        self.floor.replan();
        assert_eq!(ids(&self.floor), settled, "a re-plan with no news changed a batch");
    }

    fn propose(&mut self) {
        self.tell("propose".to_owned());
        let effort = if self.random.0.bool() { Effort::Quick } else { Effort::Search };
        self.proposal = Some(self.floor.propose(effort));
    }

    fn publish(&mut self) {
        let Some(mut proposal) = self.proposal.take() else { return };
        if self.floor.state.policy().algorithm == Algorithm::Auto && self.random.0.bool() {
            self.tell("refresh".to_owned());
            proposal = self.floor.state.refresh(proposal, self.floor.now);
        }
        self.tell("publish".to_owned());
        self.floor.publish(proposal);
        if !self.floor.state.needs_plan() {
            invariants::nothing_vanishes(&self.floor.state);
        }
    }

    fn restart(&mut self) {
        self.tell("restart".to_owned());
        let before = self.floor.state.clone();
        self.proposal = None;
        self.floor.restart(PlantSpec::clone(&before.configured)).unwrap();
        invariants::nothing_changed(&before, &self.floor.state);
    }

    fn restart_in_another_plant(&mut self) {
        let plant = self.random.next_plant(&self.floor);
        if self.floor.restart(plant).is_ok() {
            self.tell("restart in another plant".to_owned());
            self.proposal = None;
            // The daemon commits what resuming has changed before it plans.
            self.floor.execute_together(&[]);
            self.replan();
        }
    }

    /// Stations that do as they are told complete every order that is not held or listed as unplanned.
    fn finish_the_work(&mut self) {
        self.replan();
        let most_batches = self
            .floor
            .state
            .orders()
            .map(|record| (record.order.quantity() + record.unstarted()) as usize)
            .sum::<usize>()
            + self.floor.state.batches.len();
        for _ in 0..most_batches * Step::ALL.len() {
            if self.floor.next_due().is_none() {
                break;
            }
            self.take_due_step();
            if self.floor.next_due().is_none() || self.random.0.u8(..4) == 0 {
                self.floor.replan();
            }
        }
        self.floor.replan();
        let state = &self.floor.state;
        for record in state.orders().filter(|record| record.state != OrderState::Held) {
            assert!(state.unplanned_reason(&record.order.id).is_some(), "{record:?} was never completed");
        }
    }

    /// Adds to the story, with the plan as it is by then.
    fn tell(&mut self, what: String) {
        self.story.push(format!(
            "{}\nminute {}: {what}",
            outline(&self.floor.state),
            in_minutes(self.floor.now)
        ));
    }
}
