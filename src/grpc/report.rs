//! `ReportProgress`, whether it comes as a call or as a message.

use tonic::Status;

use super::request::{complete, read_batch_id, read_id};
use crate::access::Caller;
use crate::daemon::{Error, Handle};
use crate::live::{Command, Report, RequestId, StationReport};
use crate::model::{BatchId, Entry, StationId, Violation, Violations, limits};
use crate::wire::{non_empty, read_moment, require_enum, v1};

/// `found` has what was wrong with the request's headers.
pub async fn carry_out(
    daemon: &Handle,
    caller: &Caller,
    found: Violations,
    request: v1::ReportProgressRequest,
) -> Result<v1::ReportProgressResponse, Status> {
    let (_, outcome) = caller.execute(daemon, read(found, request)?).await?;
    let batch = outcome.batch.ok_or_else(|| Error::Internal("a report was for no batch".to_owned()))?;
    let batch = daemon.batch(batch).await?;
    Ok(v1::ReportProgressResponse { batch: Some(batch.as_ref().into()), unchanged: !outcome.is_change })
}

fn read(mut found: Violations, request: v1::ReportProgressRequest) -> Result<Command, Status> {
    let v1::ReportProgressRequest {
        batch_id,
        step,
        time,
        station,
        batch_ids,
        pieces,
        request_id,
        die,
        order_id,
    } = request;
    let step = require_enum(&mut found, "step", step);
    let at = read_moment(&mut found, "time", time);
    found.check_moment("time", at);
    let went = read_went(&mut found, &batch_ids);
    let station: Option<StationId> = non_empty(station);
    let id: Option<String> = non_empty(request_id).map(|id| read_id(&mut found, "request_id", id));
    if id.is_some() && station.is_none() {
        found.add("station", "is missing, and each station has request ids of its own; name it");
    }
    let request = station.clone().zip(id).map(|(station, id)| RequestId { station, id });

    let report = match station {
        Some(station) if batch_id.is_empty() => {
            if request.is_none() {
                found.add(
                    "request_id",
                    "is missing, and so is batch_id; give a text that is new for each report",
                );
            }
            let die = non_empty(die).map(|id| read_id(&mut found, "die", id));
            let order = non_empty(order_id).map(|id| read_id(&mut found, "order_id", id));
            let step = complete(found, step)?;
            Command::ReportAt(StationReport {
                at,
                went,
                pieces,
                die,
                order,
                ..StationReport::new(station, step)
            })
        }
        _ => {
            for (field, _) in
                [("die", die), ("order_id", order_id)].iter().filter(|(_, name)| !name.is_empty())
            {
                found
                    .add(*field, "is for a report by station; give station and no batch_id, or leave it out");
            }
            let batch = read_batch_id(&mut found, &batch_id);
            let (batch, step) = complete(found, batch.zip(step))?;
            Command::Report(Report { batch, step, at, station, went, pieces })
        }
    };
    Ok(match request {
        Some(request) => Command::Once { report: Box::new(report), request },
        None => report,
    })
}

fn read_went(found: &mut Violations, ids: &[String]) -> Vec<BatchId> {
    found.check_length("batch_ids", ids.len(), limits::ORDERS_PER_CALL);
    let read = |(index, id): (usize, &String)| {
        id.parse()
            .map_err(|bad: Violation| found.add(Entry("batch_ids", index).to_string(), bad.description))
            .ok()
    };
    ids.iter().enumerate().filter_map(read).collect()
}
