//! What commands name and the state has forgotten.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::live::{Archive, Command, OrderRecord, SimilarIds, State};
use crate::store::Reader;

use super::Error;

pub(super) async fn fetch(reader: &Reader, state: &State, commands: &[&Command]) -> Result<Archive, Error> {
    let named: Vec<_> = commands.iter().flat_map(|command| command.batch_ids()).collect();
    let retired: Vec<_> = named.iter().copied().filter(|&id| state.batch(id).is_none()).collect();
    let mut retired = reader.batches(&retired).await?;
    let in_plan: Vec<_> = named.iter().filter_map(|&id| state.batch(id)).cloned().collect();
    // A step of an oven is reported, and undone, for the whole load.
    let aged = in_plan.iter().chain(&retired).filter(|record| record.is_aged());
    let loads: Vec<_> = aged.filter_map(|record| record.batch.load).collect();
    retired.extend(reader.retired_batches_in(&loads).await?);
    let in_same_load =
        state.aged_batches().filter(|record| record.batch.load.is_some_and(|it| loads.contains(&it)));

    let mut ended: Vec<_> = commands.iter().flat_map(|command| command.order_ids()).collect();
    for record in in_plan.iter().chain(in_same_load).chain(&retired) {
        ended.extend(&record.batch.orders);
    }
    ended.retain(|id| state.order(id).is_none());
    let mut ended = reader.orders(&ended).await?;
    for command in commands {
        ended.extend(concerned_by_file(reader, state, command).await?);
    }

    let mut stops = Vec::new();
    let mut requests = BTreeMap::new();
    for command in commands {
        match command {
            Command::WithdrawDowntime { station, start } => {
                stops.extend(reader.past_stop(station, *start).await?)
            }
            Command::Once { request, .. } => {
                requests
                    .extend(reader.batch_of_request(request).await?.map(|batch| (request.clone(), batch)));
            }
            _ => {}
        }
    }
    Ok(Archive {
        stops,
        requests,
        orders: ended.into_iter().map(|record| (record.order.id.clone(), record)).collect(),
        batches: retired.into_iter().map(|record| (record.batch.id, record)).collect(),
    })
}

/// The ended orders that a list may mean under another id, or bring back without naming them.
async fn concerned_by_file(
    reader: &Reader,
    state: &State,
    command: &Command,
) -> Result<Vec<Arc<OrderRecord>>, Error> {
    let (similar_ids, updates) = match command.unwrapped() {
        Command::Submit { similar_ids, .. } => (*similar_ids, false),
        Command::Import(import) => (import.similar_ids, true),
        _ => return Ok(Vec::new()),
    };
    let mut ids = command.order_ids();
    let mut found = if updates { reader.missing_splits_of(&ids).await? } else { Vec::new() };
    if similar_ids != SimilarIds::Different {
        ids.retain(|id| state.order(id).is_none());
        found.extend(reader.ended_orders_like(&ids).await?);
    }
    found.retain(|record| record.state.has_ended());
    Ok(found)
}
