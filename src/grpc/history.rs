//! `HistoryService`.

use tonic::{Request, Response};

use super::Reply;
use super::request::read_id;
use super::status::invalid;
use crate::daemon::{Handle, History};
use crate::figures::Grain;
use crate::model::{Plant, Violations};
use crate::wire::{read_enum, read_moment, v1};

pub(super) struct Histories(pub Handle);

#[tonic::async_trait]
impl v1::history_service_server::HistoryService for Histories {
    async fn get_figures(&self, request: Request<v1::GetFiguresRequest>) -> Reply<v1::GetFiguresResponse> {
        let (mut found, v1::GetFiguresRequest { start, end, grain }) =
            (Violations::default(), request.into_inner());
        let start = read_moment(&mut found, "start", start);
        let end = read_moment(&mut found, "end", end);
        let grain = read_enum(&mut found, "grain", grain).unwrap_or(Grain::Day);
        found.into_result(()).map_err(invalid)?;
        Ok(Response::new(self.0.figures(start, end, grain).await?.into()))
    }

    async fn get_order_history(
        &self,
        request: Request<v1::GetOrderHistoryRequest>,
    ) -> Reply<v1::GetOrderHistoryResponse> {
        let mut found = Violations::default();
        let id = read_id(&mut found, "id", request.into_inner().id);
        found.into_result(()).map_err(invalid)?;
        Ok(Response::new(v1::GetOrderHistoryResponse {
            history: Some(describe(&self.0.order_history(&id).await?, self.0.snapshot().plant())),
        }))
    }

    async fn get_load(&self, request: Request<v1::GetLoadRequest>) -> Reply<v1::GetLoadResponse> {
        Ok(Response::new(v1::GetLoadResponse {
            history: Some(describe(
                &self.0.load_history(&request.get_ref().id).await?,
                self.0.snapshot().plant(),
            )),
        }))
    }
}

fn describe(history: &History, plant: &Plant) -> v1::History {
    let History { batches, orders, events, temperatures, short_by } = history;
    let weights =
        batches.iter().filter_map(|record| Some((record.batch.id, history.grams_in(record, plant)?)));
    v1::History {
        batches: batches.iter().map(|record| record.as_ref().into()).collect(),
        orders: orders.iter().map(|record| record.as_ref().into()).collect(),
        events: events.iter().map(Into::into).collect(),
        temperatures: temperatures.iter().map(|(id, name)| (id.to_string(), name.clone())).collect(),
        short_by: short_by.iter().map(|(id, &time)| (id.to_string(), time.into())).collect(),
        grams: weights.map(|(id, grams)| (id.to_string(), grams)).collect(),
    }
}
