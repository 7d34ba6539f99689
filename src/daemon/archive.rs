//! What commands name and the state has forgotten.

use crate::live::{Archive, Command, State};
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
    let mates = state.aged_batches().filter(|record| record.batch.load.is_some_and(|it| loads.contains(&it)));

    let mut ended: Vec<_> = commands.iter().flat_map(|command| command.order_ids()).collect();
    for record in in_plan.iter().chain(mates).chain(&retired) {
        ended.extend(&record.batch.orders);
    }
    ended.retain(|id| state.order(id).is_none());
    let ended = reader.orders(&ended).await?;

    let mut stops = Vec::new();
    for command in commands {
        if let Command::WithdrawDowntime { station, start } = command {
            stops.extend(reader.past_stop(station, *start).await?);
        }
    }
    Ok(Archive {
        stops,
        orders: ended.into_iter().map(|record| (record.order.id.clone(), record)).collect(),
        batches: retired.into_iter().map(|record| (record.batch.id, record)).collect(),
    })
}
