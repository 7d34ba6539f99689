//! Reading a planner's requests: moves, stops, overtime, and several changes together.

use super::order_update;
use super::request::{read_batch_id, read_id};
use crate::live::{Amendment, Command, Move, State};
use crate::model::{Entry, Overtime, Violation, Violations, limits};
use crate::wire::{
    non_empty, plant_from, read_each, read_enum, read_moment, read_orders, require_moment, v1,
};

pub(super) fn read_move(mut found: Violations, request: v1::MoveBatchRequest) -> Result<Command, Violations> {
    let Some(batch) = read_batch_id(&mut found, &request.batch_id) else { return Err(found) };
    let wanted = Move {
        batch,
        whole_order: request.whole_order,
        line: non_empty(request.line),
        before: read_number(&mut found, "before_batch_id", &request.before_batch_id),
        at: read_moment(&mut found, "start_time", request.start_time),
        load: read_number(&mut found, "load", &request.load),
    };
    found.into_result(Command::Move(wanted))
}

pub(super) fn read_stop(
    found: &mut Violations,
    v1::TakeDownRequest { station, start, end, reason }: v1::TakeDownRequest,
) -> Command {
    Command::TakeDown {
        station: read_id(found, "station", station),
        start: read_moment(found, "start", start),
        end: read_moment(found, "end", end),
        reason,
    }
}

pub(super) fn read_overtime(
    found: &mut Violations,
    v1::AddOvertimeRequest { station, start, end }: v1::AddOvertimeRequest,
) -> Command {
    let hours = Overtime::new(require_moment(found, "start", start), require_moment(found, "end", end));
    Command::AddOvertime { station: read_id(found, "station", station), hours }
}

pub(super) fn read_what_if(
    mut found: Violations,
    mut request: v1::WhatIfRequest,
    state: &State,
) -> Result<Command, Violations> {
    // The other changes may name what only the other plant has.
    let mut commands = Vec::from_iter(read_other_config(&mut found, &mut request, state));
    commands.extend(read_die_copies(&mut found, &request, state));
    let v1::WhatIfRequest { orders, updates, stops, overtime, .. } = request;
    for (list, length) in [("updates", updates.len()), ("stops", stops.len()), ("overtime", overtime.len())] {
        found.check_length(list, length, limits::ORDERS_PER_CALL);
    }
    let orders = read_orders(&mut found, orders);
    commands.extend((!orders.is_empty()).then_some(Command::submit(orders, false)));
    for (index, update) in updates.into_iter().enumerate() {
        match order_update::read(Violations::default(), update) {
            Ok((id, version, amendment)) => commands.push(Command::Amend { id, version, amendment }),
            Err(violations) => found.nest(Entry("updates", index), violations),
        }
    }
    commands.extend(read_each(&mut found, "stops", stops, read_stop));
    commands.extend(read_each(&mut found, "overtime", overtime, read_overtime));
    if commands.is_empty() && found.as_slice().is_empty() {
        found.add("orders", "is empty, and so are the other lists; give a change to try");
    }
    found.into_result(Command::Together(commands))
}

/// The other plant, if there is one, under the policy in force with what the request gives in its place.
fn read_other_config(
    found: &mut Violations,
    request: &mut v1::WhatIfRequest,
    state: &State,
) -> Option<Command> {
    let objective = read_enum(found, "objective", request.objective);
    let algorithm = read_enum(found, "algorithm", request.algorithm);
    let Some(plant) = request.plant.take() else {
        if objective.is_some() || algorithm.is_some() {
            found.add("plant", "is missing; give the plant on which to try that objective or algorithm");
        }
        return None;
    };
    if request.apply {
        found.add(
            "apply",
            "is set, but another config can only be tried; change the daemon's file, and reload it",
        );
    }
    let plant = plant_from(plant).map_err(|violations| found.nest("plant", violations)).ok()?;
    let mut policy = *state.policy();
    policy.objective = objective.unwrap_or(policy.objective);
    policy.algorithm = algorithm.unwrap_or(policy.algorithm);
    Some(Command::Configure { plant, policy })
}

fn read_die_copies(found: &mut Violations, request: &v1::WhatIfRequest, state: &State) -> Option<Command> {
    if request.die_copies.is_empty() {
        return None;
    }
    if request.apply {
        found
            .add("apply", "is set, but a copy of a die can only be tried; add the die once the plant has it");
    }
    found.check_length("die_copies", request.die_copies.len(), limits::COPIES);
    let originals = request.die_copies.iter().take(limits::COPIES).map(String::as_str);
    state.adding_copies_of(originals).map_err(|refusal| found.add("die_copies", refusal.to_string())).ok()
}

pub(super) fn read_amendments(
    mut found: Violations,
    request: v1::AmendOrdersRequest,
) -> Result<Command, Violations> {
    if !(1..=limits::ORDERS_PER_CALL).contains(&request.ids.len()) {
        found.add("ids", format!("has {} entries; give 1 to {}", request.ids.len(), limits::ORDERS_PER_CALL));
    }
    let amendment = match (request.action(), request.priority) {
        (v1::OrderAction::Unspecified, Some(priority)) if request.action == 0 => {
            Amendment::priority(priority)
        }
        (v1::OrderAction::Hold, None) => Amendment::Hold,
        (v1::OrderAction::Release, None) => Amendment::Release,
        (v1::OrderAction::Cancel, None) => Amendment::Cancel,
        (v1::OrderAction::Reopen, None) => Amendment::Reopen,
        (v1::OrderAction::Close, None) => Amendment::Close,
        _ => {
            found.add("action", "must be one that this version knows, or else be left out for a priority; give one of the two");
            return Err(found);
        }
    };
    found.into_result(Command::amend_all(request.ids.into_iter().map(Into::into), &amendment))
}

/// An id such as `B-17`, unless it is left out.
fn read_number<T: std::str::FromStr<Err = Violation>>(
    found: &mut Violations,
    field: &str,
    id: &str,
) -> Option<T> {
    Some(id)
        .filter(|id| !id.is_empty())?
        .parse()
        .map_err(|bad: Violation| found.add(field, bad.description))
        .ok()
}
