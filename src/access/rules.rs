//! The rule for every call and page. What has no rule here is refused, with or without tokens.

use Load::{Brief, Search, Stream};
use Right::{Enter, Manage, Read, Report, Steer};

/// What a request takes. [`Role::holds`](super::Role::holds) says who has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Right {
    /// Needs no token.
    Enter,
    /// To see the plant, its orders and its plan.
    Read,
    /// To say what a station has done. The handler must go through [`Caller::execute`](super::Caller::execute).
    Report,
    /// To change orders, give up work, and have the planner search.
    Manage,
    /// To overrule the planner, or change its config.
    Steer,
}

/// The limit that a request counts towards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Load {
    Brief,
    Stream,
    Search,
}

/// A call by its gRPC path, or a page by its method and route.
pub(super) const RULES: &[(&str, Right, Load)] = &[
    ("/grpc.health.v1.Health/Check", Enter, Brief),
    ("/grpc.health.v1.Health/Watch", Enter, Stream),
    ("/grpc.reflection.v1.ServerReflection/ServerReflectionInfo", Read, Stream),
    ("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo", Read, Stream),
    ("/batchline.v1.OrderService/GetOrder", Read, Brief),
    ("/batchline.v1.OrderService/ListOrders", Read, Brief),
    ("/batchline.v1.OrderService/WatchOrders", Read, Stream),
    ("/batchline.v1.OrderService/BatchGetOrders", Read, Brief),
    ("/batchline.v1.OrderService/ListEvents", Read, Brief),
    ("/batchline.v1.OrderService/ListLayouts", Read, Brief),
    ("/batchline.v1.OrderService/ImportOrders", Manage, Brief),
    ("/batchline.v1.OrderService/SaveLayout", Manage, Brief),
    ("/batchline.v1.OrderService/DeleteLayout", Manage, Brief),
    ("/batchline.v1.OrderService/SubmitOrders", Manage, Brief),
    ("/batchline.v1.OrderService/UpdateOrder", Manage, Brief),
    ("/batchline.v1.OrderService/CancelOrder", Manage, Brief),
    ("/batchline.v1.OrderService/HoldOrder", Manage, Brief),
    ("/batchline.v1.OrderService/ReleaseOrder", Manage, Brief),
    ("/batchline.v1.OrderService/ReopenOrder", Manage, Brief),
    ("/batchline.v1.OrderService/CloseOrder", Manage, Brief),
    ("/batchline.v1.OrderService/SplitOrder", Manage, Brief),
    ("/batchline.v1.OrderService/AmendOrders", Manage, Brief),
    ("/batchline.v1.OrderService/ListBlocks", Read, Brief),
    ("/batchline.v1.OrderService/BlockOrders", Manage, Brief),
    ("/batchline.v1.OrderService/UnblockOrders", Manage, Brief),
    ("/batchline.v1.HistoryService/GetFigures", Read, Brief),
    ("/batchline.v1.HistoryService/GetOrderHistory", Read, Brief),
    ("/batchline.v1.HistoryService/GetLoad", Read, Brief),
    ("/batchline.v1.PlanService/GetPlan", Read, Brief),
    ("/batchline.v1.PlanService/GetPlanChange", Read, Brief),
    ("/batchline.v1.PlanService/GetCapacity", Read, Brief),
    ("/batchline.v1.PlanService/Replan", Manage, Brief),
    ("/batchline.v1.PlanService/Solve", Manage, Search),
    ("/batchline.v1.PlanService/QuoteOrders", Manage, Search),
    ("/batchline.v1.PlanService/PromiseOrder", Manage, Search),
    ("/batchline.v1.PlanService/PinBatch", Steer, Brief),
    ("/batchline.v1.PlanService/UnpinBatch", Steer, Brief),
    ("/batchline.v1.PlanService/ExpediteOrder", Steer, Brief),
    ("/batchline.v1.PlanService/MoveBatch", Steer, Brief),
    ("/batchline.v1.PlanService/UndoMove", Steer, Brief),
    ("/batchline.v1.PlanService/WhatIf", Steer, Search),
    ("/batchline.v1.DispatchService/WatchDispatch", Read, Stream),
    ("/batchline.v1.DispatchService/ReportProgress", Report, Brief),
    ("/batchline.v1.DispatchService/UndoReport", Report, Brief),
    ("/batchline.v1.DispatchService/ReportScrap", Report, Brief),
    ("/batchline.v1.DispatchService/InterruptAging", Report, Brief),
    ("/batchline.v1.DispatchService/TakeOutOrder", Manage, Brief),
    ("/batchline.v1.DispatchService/AbortBatch", Manage, Brief),
    ("/batchline.v1.PlantService/GetPlant", Read, Brief),
    ("/batchline.v1.PlantService/ListDowntime", Read, Brief),
    ("/batchline.v1.PlantService/TakeDown", Report, Brief),
    ("/batchline.v1.PlantService/BringBack", Report, Brief),
    ("/batchline.v1.PlantService/WithdrawDowntime", Manage, Brief),
    ("/batchline.v1.PlantService/ListOvertime", Read, Brief),
    ("/batchline.v1.PlantService/AddOvertime", Steer, Brief),
    ("/batchline.v1.PlantService/WithdrawOvertime", Steer, Brief),
    ("/batchline.v1.PlantService/ReloadConfig", Steer, Brief),
    ("GET /assets/{name}", Enter, Brief),
    ("GET /sign-in", Enter, Brief),
    ("POST /sign-in", Enter, Brief),
    ("POST /sign-out", Enter, Brief),
    ("GET /metrics", Read, Brief),
    ("GET /stations", Read, Brief),
    ("GET /feeds/stations", Read, Stream),
    ("GET /stations/{id}", Read, Brief),
    ("GET /feeds/stations/{id}", Read, Stream),
    ("POST /stations/{id}/report", Report, Brief),
    ("POST /stations/{id}/undo", Report, Brief),
    ("POST /stations/{id}/down", Report, Brief),
    ("POST /stations/{id}/up", Report, Brief),
    ("POST /stations/{id}/scrap", Report, Brief),
    ("POST /stations/{id}/interrupt", Report, Brief),
    ("GET /stations/{id}/run-list", Read, Brief),
    ("GET /loads/{id}", Read, Brief),
    ("GET /history", Read, Brief),
    ("GET /figures", Read, Brief),
    ("GET /figures.csv", Read, Brief),
    ("GET /capacity", Read, Brief),
    ("GET /capacity.csv", Read, Brief),
    ("GET /", Read, Brief),
    ("GET /feeds/board", Read, Stream),
    ("GET /orders.csv", Read, Brief),
    ("GET /plan.csv", Read, Brief),
    ("POST /orders/add", Manage, Brief),
    ("POST /orders/import", Manage, Brief),
    ("POST /orders/import/preview", Manage, Brief),
    ("POST /layouts/save", Manage, Brief),
    ("POST /layouts/delete", Manage, Brief),
    ("POST /orders/quote", Manage, Search),
    ("POST /orders/promise", Manage, Search),
    ("POST /orders/promise/add", Manage, Search),
    ("POST /orders/hold", Manage, Brief),
    ("POST /orders/release", Manage, Brief),
    ("POST /orders/cancel", Manage, Brief),
    ("POST /orders/reopen", Manage, Brief),
    ("POST /orders/close", Manage, Brief),
    ("POST /orders/split", Manage, Brief),
    ("POST /blocks/add", Manage, Brief),
    ("POST /blocks/lift", Manage, Brief),
    ("POST /orders/edit", Manage, Brief),
    ("POST /orders/prioritise", Manage, Brief),
    ("POST /batches/scrap", Manage, Brief),
    ("POST /batches/interrupt", Manage, Brief),
    ("POST /orders/expedite", Steer, Brief),
    ("POST /orders/expedite/preview", Steer, Brief),
    ("POST /batches/pin", Steer, Brief),
    ("POST /batches/move", Steer, Brief),
    ("POST /batches/move/preview", Steer, Brief),
    ("POST /batches/move/undo", Steer, Brief),
    ("POST /what-if", Steer, Search),
    ("POST /what-if/apply", Steer, Brief),
    ("POST /overtime/add", Steer, Brief),
    ("POST /overtime/withdraw", Steer, Brief),
    ("POST /downtime/add", Manage, Brief),
    ("POST /downtime/end", Manage, Brief),
    ("POST /downtime/withdraw", Manage, Brief),
    ("POST /replan", Manage, Brief),
];

pub(super) fn rule_for(action: &str) -> Option<(Right, Load)> {
    RULES.iter().find(|(known, ..)| *known == action).map(|&(_, right, load)| (right, load))
}

/// The methods that have a rule for a page's route.
pub fn methods_of(route: &str) -> impl Iterator<Item = &'static str> {
    RULES.iter().filter_map(move |(action, ..)| action.strip_suffix(route)?.strip_suffix(' '))
}
