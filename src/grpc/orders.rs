//! `OrderService`.

use std::sync::Arc;

use tonic::{Request, Response, Status};

use super::order_message::describe;
use super::request::{read_actor, read_etag, read_id, read_preview_id};
use super::status::invalid;
use super::{Replies, Reply, blocks, order_events, order_import, order_list, order_update, steering};
use crate::daemon::{Error, Handle};
use crate::live::{Amendment, Command, Refusal, SimilarIds, Split};
use crate::model::{OrderId, OrderSpec, Plant, Unknown, Violations, limits};
use crate::wire::{checked, non_empty, read_enum, read_orders, v1};

pub(super) struct Orders(pub Handle);

#[tonic::async_trait]
impl v1::order_service_server::OrderService for Orders {
    type WatchOrdersStream = Replies<v1::WatchOrdersResponse>;

    async fn submit_orders(
        &self,
        request: Request<v1::SubmitOrdersRequest>,
    ) -> Reply<v1::SubmitOrdersResponse> {
        let mut found = Violations::default();
        let actor = read_actor(&mut found, &request);
        let preview_id = read_preview_id(&request);
        let v1::SubmitOrdersRequest { orders, hold, unknown, similar_ids } = request.into_inner();
        let unknown = read_enum(&mut found, "unknown", unknown).unwrap_or_default();
        let similar_ids = read_enum(&mut found, "similar_ids", similar_ids).unwrap_or(SimilarIds::Different);
        let before = self.0.snapshot();
        let orders = read_submission(found, orders, unknown, before.plant()).map_err(invalid)?;
        let ids: Vec<_> = orders.iter().map(|order| order.id.clone()).collect();

        let command = Command::Submit { orders, held: hold, unknown, similar_ids };
        let (after, _) = self.0.carry_out_as_shown(command, &preview_id, actor).await?;
        let records = ids.iter().filter_map(|id| after.order(id));
        let created = records.filter(|record| record.sequence > before.counters().orders).count();
        let created_count = created as u32;
        let unchanged_count = (ids.len() - created) as u32;
        Ok(Response::new(v1::SubmitOrdersResponse { created_count, unchanged_count }))
    }

    async fn get_order(&self, request: Request<v1::GetOrderRequest>) -> Reply<v1::GetOrderResponse> {
        let mut found = Violations::default();
        let id = read_id(&mut found, "id", request.into_inner().id);
        found.into_result(()).map_err(invalid)?;
        Ok(Response::new(v1::GetOrderResponse { order: Some(describe(&self.0.order(&id).await?)) }))
    }

    async fn list_orders(&self, request: Request<v1::ListOrdersRequest>) -> Reply<v1::ListOrdersResponse> {
        order_list::page(&self.0, request.into_inner()).await.map(Response::new)
    }

    async fn update_order(&self, request: Request<v1::UpdateOrderRequest>) -> Reply<v1::UpdateOrderResponse> {
        let mut found = Violations::default();
        let actor = read_actor(&mut found, &request);
        let (id, version, amendment) = order_update::read(found, request.into_inner()).map_err(invalid)?;
        match self.amend(id, version, amendment, actor).await {
            Ok((order, warning)) => Ok(Response::new(v1::UpdateOrderResponse {
                order: Some(order),
                warnings: Vec::from_iter(warning),
            })),
            Err(Error::Refused(Refusal::Invalid(violations))) => Err(invalid(violations.under("order"))),
            Err(error) => Err(error.into()),
        }
    }

    async fn cancel_order(&self, request: Request<v1::CancelOrderRequest>) -> Reply<v1::CancelOrderResponse> {
        let order = self.change_state(request.map(|it| (it.id, it.etag)), Amendment::Cancel).await?;
        Ok(Response::new(v1::CancelOrderResponse { order: Some(order) }))
    }

    async fn hold_order(&self, request: Request<v1::HoldOrderRequest>) -> Reply<v1::HoldOrderResponse> {
        let order = self.change_state(request.map(|it| (it.id, it.etag)), Amendment::Hold).await?;
        Ok(Response::new(v1::HoldOrderResponse { order: Some(order) }))
    }

    async fn release_order(
        &self,
        request: Request<v1::ReleaseOrderRequest>,
    ) -> Reply<v1::ReleaseOrderResponse> {
        let order = self.change_state(request.map(|it| (it.id, it.etag)), Amendment::Release).await?;
        Ok(Response::new(v1::ReleaseOrderResponse { order: Some(order) }))
    }

    async fn reopen_order(&self, request: Request<v1::ReopenOrderRequest>) -> Reply<v1::ReopenOrderResponse> {
        let order = self.change_state(request.map(|it| (it.id, it.etag)), Amendment::Reopen).await?;
        Ok(Response::new(v1::ReopenOrderResponse { order: Some(order) }))
    }

    async fn close_order(&self, request: Request<v1::CloseOrderRequest>) -> Reply<v1::CloseOrderResponse> {
        let order = self.change_state(request.map(|it| (it.id, it.etag)), Amendment::Close).await?;
        Ok(Response::new(v1::CloseOrderResponse { order: Some(order) }))
    }

    async fn split_order(&self, request: Request<v1::SplitOrderRequest>) -> Reply<v1::SplitOrderResponse> {
        let mut found = Violations::default();
        let actor = read_actor(&mut found, &request);
        let v1::SplitOrderRequest { id, etag, size, new_id, pieces } = request.into_inner();
        let id = read_id(&mut found, "id", id);
        let new_id = non_empty(new_id).map(|id| read_id(&mut found, "new_id", id));
        if size > 0 && pieces > 0 {
            found.add("pieces", format!("is {pieces}, beside a size of {size}; give only one of them"));
        }
        let version = read_etag(&mut found, "etag", &etag);
        let split = Split { version, is_in_pieces: pieces > 0, ..Split::new(id, size.max(pieces), new_id) };
        found.into_result(()).map_err(invalid)?;
        self.0.execute(Command::Split(split.clone()), actor).await?;
        Ok(Response::new(v1::SplitOrderResponse {
            order: Some(describe(&self.0.order(&split.order).await?)),
            new_order: Some(describe(&self.0.order(&split.new_id).await?)),
        }))
    }

    async fn block_orders(&self, request: Request<v1::BlockOrdersRequest>) -> Reply<v1::BlockOrdersResponse> {
        blocks::enter(&self.0, request).await.map(Response::new)
    }

    async fn unblock_orders(
        &self,
        request: Request<v1::UnblockOrdersRequest>,
    ) -> Reply<v1::UnblockOrdersResponse> {
        blocks::lift(&self.0, request).await.map(Response::new)
    }

    async fn list_blocks(&self, _: Request<v1::ListBlocksRequest>) -> Reply<v1::ListBlocksResponse> {
        Ok(Response::new(blocks::list(&self.0)))
    }

    async fn amend_orders(&self, request: Request<v1::AmendOrdersRequest>) -> Reply<v1::AmendOrdersResponse> {
        let mut found = Violations::default();
        let actor = read_actor(&mut found, &request);
        let (_, outcome) = self
            .0
            .carry_out(steering::read_amendments(found, request.into_inner()).map_err(invalid)?, actor)
            .await?;
        Ok(Response::new(v1::AmendOrdersResponse { changed_count: outcome.changed as u32 }))
    }

    async fn watch_orders(&self, request: Request<v1::WatchOrdersRequest>) -> Reply<Self::WatchOrdersStream> {
        order_events::watch(&self.0, request.into_inner()).await.map(Response::new)
    }

    async fn list_events(&self, request: Request<v1::ListEventsRequest>) -> Reply<v1::ListEventsResponse> {
        order_events::list(&self.0, request.into_inner()).await.map(Response::new)
    }

    async fn batch_get_orders(
        &self,
        request: Request<v1::BatchGetOrdersRequest>,
    ) -> Reply<v1::BatchGetOrdersResponse> {
        let mut found = Violations::default();
        let ids = request.into_inner().ids;
        found.check_length("ids", ids.len(), limits::ORDERS_PER_CALL);
        let ids: Vec<_> = found.into_result(ids).map_err(invalid)?.into_iter().map(Into::into).collect();
        let orders = self.0.records(&ids).await?.iter().map(|record| record.as_ref().into()).collect();
        Ok(Response::new(v1::BatchGetOrdersResponse { orders }))
    }

    async fn import_orders(
        &self,
        request: Request<v1::ImportOrdersRequest>,
    ) -> Reply<v1::ImportOrdersResponse> {
        order_import::import(&self.0, request).await.map(Response::new)
    }

    async fn save_layout(&self, request: Request<v1::SaveLayoutRequest>) -> Reply<v1::SaveLayoutResponse> {
        order_import::set_layout(&self.0, request.map(|it| (it.layout.unwrap_or_default(), true))).await?;
        Ok(Response::new(v1::SaveLayoutResponse {}))
    }

    async fn list_layouts(&self, _: Request<v1::ListLayoutsRequest>) -> Reply<v1::ListLayoutsResponse> {
        Ok(Response::new(v1::ListLayoutsResponse {
            layouts: self.0.snapshot().layouts().iter().map(Into::into).collect(),
        }))
    }

    async fn delete_layout(
        &self,
        request: Request<v1::DeleteLayoutRequest>,
    ) -> Reply<v1::DeleteLayoutResponse> {
        let request = request.map(|it| (v1::Layout { name: it.name, settings: Vec::new() }, false));
        Ok(Response::new(v1::DeleteLayoutResponse {
            unchanged: !order_import::set_layout(&self.0, request).await?,
        }))
    }
}

impl Orders {
    /// Serves a request that holds only an id and an etag.
    async fn change_state(
        &self,
        request: Request<(String, String)>,
        change: Amendment,
    ) -> Result<v1::Order, Status> {
        let mut found = Violations::default();
        let actor = read_actor(&mut found, &request);
        let (id, etag) = request.into_inner();
        let id = read_id(&mut found, "id", id);
        let version = read_etag(&mut found, "etag", &etag);
        found.into_result(()).map_err(invalid)?;
        Ok(self.amend(id, version, change, actor).await?.0)
    }

    /// Returns the order as it then stands, and any warning.
    async fn amend(
        &self,
        id: OrderId,
        version: Option<u64>,
        amendment: Amendment,
        actor: Arc<str>,
    ) -> Result<(v1::Order, Option<String>), Error> {
        let (_, outcome) =
            self.0.carry_out(Command::Amend { id: id.clone(), version, amendment }, actor).await?;
        Ok((describe(&self.0.order(&id).await?), outcome.warning))
    }
}

pub(super) fn read_submission(
    mut found: Violations,
    orders: Vec<v1::Order>,
    unknown: Unknown,
    plant: &Plant,
) -> Result<Vec<OrderSpec>, Violations> {
    let count = orders.len();
    let most = limits::ORDERS_PER_CALL;
    if !(1..=most).contains(&count) {
        found.add("orders", format!("has {count} entries; send 1 to {most} in each call"));
        return Err(found);
    }
    let orders = read_orders(&mut found, orders);
    if found.as_slice().is_empty() {
        return Ok(orders);
    }
    // The daemon will not see these orders, so its objections are added here.
    checked(found, plant.admit_all_as(orders, unknown).map(|_| Vec::new()))
}
