//! Plans generated problems with a fixed amount of work, and compares each plan with the best seen.

mod arguments;
mod foreman;
mod groups;
mod problems;
mod records;
mod report;
mod runs;

use std::error::Error;
use std::process::ExitCode;

use arguments::Arguments;
use groups::{GROUPS, Group};
use records::Records;
use runs::Run;

fn main() -> ExitCode {
    match measure() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn measure() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse(std::env::args().skip(1))?;
    let mut best = Records::read("best.tsv")?;
    let mut baseline = Records::read("quick.tsv")?;
    let mut faults = Vec::new();

    report::print_heading();
    for group in GROUPS.iter().filter(|group| arguments.selects(group)) {
        let has_baseline = baseline.get(&group.name()).is_some();
        if arguments.quick && !arguments.record && !has_baseline {
            report::print_remark(group, "skipped, since quick.tsv has no value for it");
            continue;
        }
        let runs = match runs::of_group(group, &arguments) {
            Ok(runs) => runs,
            Err(fault) => {
                report::print_remark(group, "FAILED");
                faults.push(fault);
                continue;
            }
        };
        report::print_row(group, &runs, &best);

        if arguments.record {
            runs.iter().for_each(|run| best.lower(&run.problem, run.value));
            best.write()?;
        }
        if arguments.quick && arguments.record {
            baseline.set(&group.name(), typical_value(&runs));
            baseline.write()?;
        } else if arguments.quick {
            faults.extend(regression(group, &runs, &baseline));
        }
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

/// The geometric mean, in which a problem with large values counts no more than another.
fn typical_value(runs: &[Run]) -> f64 {
    report::mean(runs.iter().map(|run| run.value.ln())).exp()
}

/// A complaint, if the plans are worse than the recorded ones by more than the group's tolerance.
fn regression(group: &Group, runs: &[Run], baseline: &Records) -> Option<String> {
    let name = group.name();
    let ratio = typical_value(runs) / baseline.get(&name)?;
    let percent_worse = 100.0 * (ratio - 1.0);
    let allowed = group.tolerance_percent;
    (percent_worse > allowed).then(|| {
        format!("{name}: plans are {percent_worse:.1}% worse than in quick.tsv, and {allowed}% is allowed")
    })
}
