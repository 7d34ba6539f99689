//! An oven's loads.

use crate::model::{LoadId, Moment, Money, Oven, Recipe, Span, StationKind, Times};

use super::changeovers::Changeovers;
use super::hours::Hours;
use super::runs::{RunNames, Turns, require_one_name, runs};
use super::{Faults, Rule, Visit};

const KIND: StationKind = StationKind::Oven;

/// Returns what the planned loads cost. Unless the plan `starts_idle`, a changeover may have begun before its `start`.
pub(super) fn inspect<'a>(
    oven: &'a Oven,
    queue: &[&Visit<'a>],
    start: Moment,
    starts_idle: bool,
    names: &mut RunNames<LoadId>,
    faults: &mut Faults,
) -> Money {
    let mut hours = Hours::new(&oven.station, faults.zone);
    let mut turns = Turns::new(&oven.station, KIND);
    let changeovers = Changeovers::new(&oven.changeovers);
    let clock = faults.clock();
    let mut temperature = oven.initial_temperature.as_deref();
    let mut cost = Money::ZERO;
    for load in runs(queue, KIND, oven.shared) {
        let (first, Times { aging_start, aging_end, .. }) = (load[0], load[0].batch.times);
        let free = turns.holder.map(|(_, until)| until).max(starts_idle.then_some(start));
        turns.take(
            load,
            load.iter().map(|visit| visit.batch.times.aging_end).fold(aging_end, Moment::max),
            faults,
        );
        require_one_name(load, KIND, |batch| batch.load, names, faults);
        let Some(recipe) = load.iter().find_map(|visit| visit.recipe).filter(|_| !first.has_begun(KIND))
        else {
            continue;
        };

        let before = temperature.replace(recipe.temperature_name());
        let entry = changeovers.applying(|_| [before, temperature]).next();
        let (changeover, price) = entry.map_or((Span::ZERO, 0), |entry| (entry.time, entry.cost));
        cost += Money::whole(price) + Money::hourly(oven.hourly_cost, aging_end - aging_start);
        // A load that starts before the oven is free has been blamed for that.
        if let Some(free) = free.filter(|&free| free <= aging_start && aging_start - changeover < free) {
            let need = format!(
                "{} needs {changeover} to change to {:?}",
                oven.station.id,
                recipe.temperature_name()
            );
            let fault = format!("is aged from {}, but {need} from {}", clock(aging_start), clock(free));
            faults.blame(first, Rule::Changeover, fault);
        }
        let end = aging_start + cycle(load, recipe, faults);
        let attended_until = if oven.unattended { aging_start + Span::from_millis(1) } else { end };
        let from = (aging_start - changeover).max(start.min(aging_start));
        hours.require(first, from..end, attended_until, faults);
    }
    cost
}

/// How long a load must be aged. Each of its batches is aged for that long, and can bear it.
fn cycle(load: &[&Visit], first: &Recipe, faults: &mut Faults) -> Span {
    let members = || load.iter().filter_map(|visit| Some((visit, visit.recipe?)));
    let cycle = members().map(|(_, recipe)| recipe.aging_time).fold(Span::ZERO, Span::max);
    for (visit, recipe) in members() {
        let own = recipe.temperature_name();
        let loads = first.temperature_name();
        faults.require(visit, Rule::Temperature, own == loads, || {
            format!("needs {own:?}, but is in a load at {loads:?}")
        });
        faults.takes(visit, "aging", visit.batch.times.aging_end - visit.batch.times.aging_start, cycle);
        faults.require(visit, Rule::MaxAging, cycle <= recipe.longest_aging(), || {
            format!(
                "is in a load that takes {cycle}, but {:?} may be aged for {}",
                recipe.id,
                recipe.longest_aging()
            )
        });
    }
    cycle
}
