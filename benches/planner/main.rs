//! The planner's speed and memory against their targets: `cargo bench --bench planner [-- NAME...]`.
#![allow(clippy::unwrap_used, reason = "a benchmark fails by panicking")]

#[path = "../common/mod.rs"]
mod common;
mod extruder;
mod measure;
mod press_shop;
mod problems;

use std::process::Command;
use std::time::Duration;

use batchline::model::Problem;
use batchline::planner::{Algorithm, Options, Work, check, solve};
use batchline::wire::{json, v1};

use common::{Target, median, millis, row};
use measure::{Stopwatch, timed};

const BENCHMARKS: [(&str, fn()); 7] = [
    ("heuristics", heuristics),
    ("proofs", proofs),
    ("share", share_proven),
    ("first-plan", first_plan),
    ("dies", first_plan_with_dies),
    ("memory", memory),
    ("limits", limits),
];

/// That of the `plan` command.
const TIME_LIMIT: Duration = Duration::from_secs(2);

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if let [flag, subject] = &arguments[..]
        && flag == "--peak-of"
    {
        return print_peak(subject);
    }
    common::run(&BENCHMARKS);
}

fn heuristics() {
    for (algorithm, parity) in [(Algorithm::H1, 0), (Algorithm::H2, 1)] {
        let time = |orders, run| {
            let problem = problems::paper(orders, 2 * run + parity);
            timed(|| solve(&problem, &algorithm.into(), &Work(0))).0
        };
        let small = median((0..201).map(|run| time(1_000, run)));
        row(&format!("{algorithm}, 1,000 orders"), millis(small), "ms", Target::AtMost(1.0));
        growth(algorithm.name(), 10_000, Target::None, time);
    }
}

/// Times ten problems of this size and one of ten times as many orders in turn, so that other load hits both alike.
///
/// The target is for whichever has 10,000 orders.
fn growth(name: &str, size: usize, target: Target, time: impl Fn(usize, u64) -> Duration) {
    let mean_of_ten = |round: u64| (0..10).map(|run| time(size, 10 * round + run)).sum::<Duration>() / 10;
    let pairs: Vec<_> = (0..11).map(|round| [mean_of_ten(round), time(10 * size, round)]).collect();
    let [small, large] = [0, 1].map(|size| median(pairs.iter().map(|pair| pair[size])));
    row(&format!("{name}, 10,000 orders"), millis(if size == 10_000 { small } else { large }), "ms", target);
    let ratio = large.div_duration_f64(small);
    row(&format!("{name}, {} orders against {size}", 10 * size), ratio, "x", Target::AtMost(15.0));
}

/// A problem that is not proven counts with the whole time limit.
fn proofs() {
    for (name, orders, runs, most) in [("1,000", 1_000, 201, 1.0), ("100,000", 100_000, 21, 200.0)] {
        let time = median((0..runs).map(|seed| {
            let problem = problems::paper(orders, seed);
            timed(|| solve(&problem, &Options::default(), &Stopwatch::start(TIME_LIMIT))).0
        }));
        row(&format!("time to proof, {name} orders"), millis(time), "ms", Target::AtMost(most));
    }
}

fn share_proven() {
    const SIZES: [usize; 12] = [50, 60, 70, 80, 90, 100, 500, 600, 700, 800, 900, 1_000];
    const PROBLEMS: u64 = 10_000;
    let first = fastrand::u64(..1 << 32);
    let is_proven = |&seed: &u64| {
        let problem = problems::paper(SIZES[seed as usize / 2 % SIZES.len()], seed);
        solve(&problem, &Options::default(), &Stopwatch::start(TIME_LIMIT)).optimal
    };
    let share = 100.0 * (first..first + PROBLEMS).filter(is_proven).count() as f64 / PROBLEMS as f64;
    row(&format!("proven, of 10,000 from seed {first}"), share, "%", Target::AtLeast(99.9));
}

fn first_plan() {
    let time = |problem: Problem| {
        let (time, plan) = timed(|| solve(&problem, &Options::default(), &Work(1)));
        assert_eq!((check(&problem, &plan), plan.unplanned.len()), (Ok(()), 0));
        time
    };
    growth("ten lines", 10_000, Target::AtMost(200.0), |orders, seed| {
        time(problems::ten_lines(orders, seed))
    });
    growth("ten presses", 1_000, Target::AtMost(300.0), |orders, seed| {
        time(press_shop::ten_presses(orders, seed))
    });
}

fn first_plan_with_dies() {
    let time = |orders, seed| {
        let problem = extruder::in_pieces(orders, seed);
        let (time, plan) = timed(|| solve(&problem, &Options::default(), &Work(0)));
        assert_eq!((check(&problem, &plan), plan.unplanned.len()), (Ok(()), 0));
        time
    };
    let sizes = [1_000, 10_000, 100_000];
    // Each round has every size, so that other load hits all alike.
    let rounds: Vec<_> = (0..5).map(|seed| sizes.map(|orders| time(orders, seed))).collect();
    let [small, medium, large] = [0, 1, 2].map(|size| median(rounds.iter().map(|round| round[size])));
    row("in pieces, 1,000 orders", millis(small), "ms", Target::None);
    row("in pieces, 10,000 orders", millis(medium), "ms", Target::AtMost(500.0));
    row("in pieces, 100,000 orders", millis(large), "ms", Target::None);
    row("10,000 orders against 1,000", medium.div_duration_f64(small), "x", Target::AtMost(15.0));
    row("100,000 orders against 10,000", large.div_duration_f64(medium), "x", Target::AtMost(15.0));
    peak("peak, 10,000 orders", "in-pieces", 200.0);
}

fn memory() {
    peak("proof, 100,000 orders", "paper", 100.0);
    peak("ten lines, 10,000 orders", "ten-lines", 100.0);
    peak("ten presses, 10,000 orders", "ten-presses", 200.0);
}

/// In a process of its own, so that no earlier peak hides it.
fn peak(name: &str, subject: &str, most: f64) {
    let output = Command::new(std::env::current_exe().unwrap()).args(["--peak-of", subject]).output();
    match String::from_utf8(output.unwrap().stdout).unwrap().trim().parse() {
        Ok(megabytes) => row(name, megabytes, "MB", Target::AtMost(most)),
        Err(_) => println!("  {name}: not measured, since this system has no /proc"),
    }
}

fn print_peak(subject: &str) {
    let search = |problem| solve(&problem, &on_every_core(), &Stopwatch::start(TIME_LIMIT));
    match subject {
        "paper" => search(problems::paper(100_000, 0)),
        "ten-lines" => search(problems::ten_lines(10_000, 0)),
        "ten-presses" => search(press_shop::ten_presses(10_000, 0)),
        _ => solve(&extruder::in_pieces(10_000, 0), &Options::default(), &Work(0)),
    };
    if let Some(megabytes) = common::megabytes(std::process::id(), "VmHWM") {
        println!("{megabytes}");
    }
}

fn limits() {
    let short = Duration::from_millis(200);
    let cases = [(200, short), (10_000, short), (10_000, TIME_LIMIT), (100_000, TIME_LIMIT)];
    for (orders, limit) in cases {
        let problem = problems::ten_lines(orders, 0);
        let library = (0..3).map(|_| timed(|| solve(&problem, &on_every_core(), &Stopwatch::start(limit))).0);
        for (name, time) in [("library", median(library)), ("command", plan_command(&problem, limit))] {
            let allowed = Target::AtMost((millis(limit) / 10.0).max(20.0));
            row(
                &format!("{name}, {orders} orders, past {limit:?}"),
                millis(time) - millis(limit),
                "ms",
                allowed,
            );
        }
    }
}

/// From starting `batchline plan` until it has printed its plan and ended.
fn plan_command(problem: &Problem, limit: Duration) -> Duration {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, json::line(&v1::Problem::from(problem)).unwrap()).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_batchline"));
    command.arg("plan").arg(file.path()).args(["--json", &format!("--time-limit={}ms", limit.as_millis())]);
    median((0..3).map(|_| {
        let (time, output) = timed(|| command.output().unwrap());
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        time
    }))
}

fn on_every_core() -> Options {
    let mut options = Options::default();
    options.threads = std::thread::available_parallelism().unwrap();
    options
}
