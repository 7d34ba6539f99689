//! The work ahead against the hours that there are for it, read off the published plan.

mod dies;
mod mix;
mod stations;
mod tables;
mod work;

use std::ops::Range;

use crate::live::{OrderState, State};
use crate::model::{ALLOY_LABEL, Moment, Span, Violation, Violations};

use super::Grain;
pub use dies::DieWait;
pub use mix::{Amount, LabelTotal};
pub use stations::{PeriodHours, StationHours};
pub use tables::Topic;

const FINISH_LABEL: &str = "finish";
const WEEK: Span = Span::from_hours(7 * 24);

/// Every list of hours or amounts has an entry for each of the `periods`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Capacity {
    /// The first begins now.
    pub periods: Vec<Range<Moment>>,
    /// The lines, and then the ovens.
    pub stations: Vec<StationHours>,
    /// The largest first.
    pub alloys: Vec<LabelTotal>,
    pub finishes: Vec<LabelTotal>,
    /// Those that orders wait for most.
    pub dies: Vec<DieWait>,
    /// The orders that are held or not planned, whose work is therefore not counted.
    pub left_out: u32,
}

impl Capacity {
    /// By default, until the plan's end and the last due time, as far as those are near.
    pub fn of(state: &State, now: Moment, until: Option<Moment>, grain: Grain) -> Result<Self, Violations> {
        let periods = match until {
            Some(until) if until <= now => {
                return Err(Violation::new("end", "is not in the future; give a later one").into());
            }
            Some(until) => super::periods(state.plant(), now..until, grain)?,
            None => usual_periods(state, now, grain)?,
        };
        let on_lines = work::on_lines(state, now);
        let is_left_out =
            |id, order_state| order_state == OrderState::Held || state.unplanned_reason(id).is_some();
        Ok(Self {
            stations: stations::hours(state, &on_lines, &work::in_ovens(state, now), &periods),
            alloys: mix::by_label(ALLOY_LABEL, &on_lines, &periods),
            finishes: mix::by_label(FINISH_LABEL, &on_lines, &periods),
            dies: dies::longest_waits(state, &on_lines, now),
            left_out: state.orders().filter(|it| is_left_out(&it.order.id, it.state)).count() as u32,
            periods,
        })
    }
}

fn usual_periods(state: &State, now: Moment, grain: Grain) -> Result<Vec<Range<Moment>>, Violations> {
    let most_weeks = match grain {
        Grain::Shift => 1,
        Grain::Day => 4,
        Grain::Week => 26,
    };
    let plan_end = state.header().made_at + state.header().makespan;
    let last = state.orders().filter_map(|record| record.order.due_time).fold(plan_end, Moment::max);
    let until = last.clamp(now + Span::INSTANT, now + WEEK * most_weeks);
    // A further week is cut up, so that the last period is whole.
    let mut periods = super::periods(state.plant(), now..until + WEEK, grain)?;
    periods.retain(|period| period.start < until);
    Ok(periods)
}

/// The period in which something ends at this moment. What is overdue counts in the first.
fn period_of(moment: Moment, periods: &[Range<Moment>]) -> Option<usize> {
    Some(periods.partition_point(|period| period.end < moment)).filter(|&place| place < periods.len())
}
