//! The generated clients of `batchline::wire::v1`.

use batchline::wire::v1::dispatch_service_client::DispatchServiceClient;
use batchline::wire::v1::history_service_client::HistoryServiceClient;
use batchline::wire::v1::order_service_client::OrderServiceClient;
use batchline::wire::v1::plan_service_client::PlanServiceClient;
use batchline::wire::v1::plant_service_client::PlantServiceClient;
use batchline::wire::v1::*;
use tonic::codec::CompressionEncoding;
use tonic::transport::{Channel, Error, Uri};
use tonic::{Request, Response, Status, Streaming};

/// Each client is made and set up in tonic's ways, and has these calls. Nothing is run.
macro_rules! clients {
    ($($client:ident { $($call:ident($request:ty) -> $response:ty;)+ })+) => {$(
        const _: fn(Channel, Uri, CompressionEncoding) = |channel, uri, encoding| {
            fn sendable(_: impl Future<Output = ()> + Send) {}
            sendable(async move {
                let _: Result<$client<Channel>, Error> = $client::connect(uri.to_string()).await;
                let _: $client<Channel> = $client::with_origin(channel.clone(), uri);
                let _ = $client::with_interceptor(channel.clone(), |request: Request<()>| Ok(request));
                let client = $client::new(channel).send_compressed(encoding).accept_compressed(encoding);
                let client = client.max_decoding_message_size(1).max_encoding_message_size(1);
                $(let _: Result<Response<$response>, Status> = client.clone().$call(<$request>::default()).await;)+
            });
        };
    )+};
}

clients! {
    DispatchServiceClient {
        watch_dispatch(WatchDispatchRequest) -> Streaming<WatchDispatchResponse>;
        report_progress(ReportProgressRequest) -> ReportProgressResponse;
        undo_report(UndoReportRequest) -> UndoReportResponse;
        take_out_order(TakeOutOrderRequest) -> TakeOutOrderResponse;
        abort_batch(AbortBatchRequest) -> AbortBatchResponse;
    }
    OrderServiceClient {
        submit_orders(SubmitOrdersRequest) -> SubmitOrdersResponse;
        get_order(GetOrderRequest) -> GetOrderResponse;
        list_orders(ListOrdersRequest) -> ListOrdersResponse;
        update_order(UpdateOrderRequest) -> UpdateOrderResponse;
        cancel_order(CancelOrderRequest) -> CancelOrderResponse;
        hold_order(HoldOrderRequest) -> HoldOrderResponse;
        release_order(ReleaseOrderRequest) -> ReleaseOrderResponse;
        watch_orders(WatchOrdersRequest) -> Streaming<WatchOrdersResponse>;
    }
    PlanServiceClient {
        get_plan(GetPlanRequest) -> GetPlanResponse;
        replan(ReplanRequest) -> ReplanResponse;
        solve(SolveRequest) -> SolveResponse;
        pin_batch(PinBatchRequest) -> PinBatchResponse;
        unpin_batch(UnpinBatchRequest) -> UnpinBatchResponse;
        expedite_order(ExpediteOrderRequest) -> ExpediteOrderResponse;
        quote_orders(QuoteOrdersRequest) -> QuoteOrdersResponse;
        get_plan_change(GetPlanChangeRequest) -> GetPlanChangeResponse;
    }
    PlantServiceClient {
        get_plant(GetPlantRequest) -> GetPlantResponse;
        take_down(TakeDownRequest) -> TakeDownResponse;
        bring_back(BringBackRequest) -> BringBackResponse;
        withdraw_downtime(WithdrawDowntimeRequest) -> WithdrawDowntimeResponse;
        list_downtime(ListDowntimeRequest) -> ListDowntimeResponse;
        reload_config(ReloadConfigRequest) -> ReloadConfigResponse;
    }
}

// Released with press shops, imports and the history.
clients! {
    DispatchServiceClient {
        report_scrap(ReportScrapRequest) -> ReportScrapResponse;
    }
    HistoryServiceClient {
        get_figures(GetFiguresRequest) -> GetFiguresResponse;
        get_order_history(GetOrderHistoryRequest) -> GetOrderHistoryResponse;
        get_load(GetLoadRequest) -> GetLoadResponse;
    }
    OrderServiceClient {
        batch_get_orders(BatchGetOrdersRequest) -> BatchGetOrdersResponse;
        reopen_order(ReopenOrderRequest) -> ReopenOrderResponse;
        amend_orders(AmendOrdersRequest) -> AmendOrdersResponse;
        list_events(ListEventsRequest) -> ListEventsResponse;
        import_orders(ImportOrdersRequest) -> ImportOrdersResponse;
        save_layout(SaveLayoutRequest) -> SaveLayoutResponse;
        list_layouts(ListLayoutsRequest) -> ListLayoutsResponse;
        delete_layout(DeleteLayoutRequest) -> DeleteLayoutResponse;
    }
    PlantServiceClient {
        add_overtime(AddOvertimeRequest) -> AddOvertimeResponse;
        withdraw_overtime(WithdrawOvertimeRequest) -> WithdrawOvertimeResponse;
        list_overtime(ListOvertimeRequest) -> ListOvertimeResponse;
    }
    PlanServiceClient {
        move_batch(MoveBatchRequest) -> MoveBatchResponse;
        undo_move(UndoMoveRequest) -> UndoMoveResponse;
        what_if(WhatIfRequest) -> WhatIfResponse;
    }
}
