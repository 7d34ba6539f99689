//! The messages and enums of `batchline::wire::v1`. Both may grow, so nothing here is exhaustive.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::hash::Hash;

use batchline::wire::v1::*;
use prost_types::{Duration, FieldMask, Timestamp};

macro_rules! messages {
    ($($message:ident { $($fields:tt)* })+) => {
        implements!($($message),+ => Clone + Debug + Default + PartialEq + prost::Name);
        fields! { $($message { $($fields)* })+ }
    };
}

macro_rules! enums {
    ($($enum:ident { $($value:ident = $number:literal),+ $(,)? })+) => {$(
        implements!($enum => Copy + Debug + Default + Ord + Hash + Into<i32> + TryFrom<i32>);
        items! {
            $enum::as_str_name => fn(&$enum) -> &'static str;
            $enum::from_str_name => fn(&str) -> Option<$enum>;
            $enum::is_valid => fn(i32) -> bool;
        }
        const _: () = { $(assert!($enum::$value as i32 == $number);)+ };
    )+};
}

messages! {
    AbortBatchRequest { batch_id: String, reason: String }
    AbortBatchResponse { batch: Option<Batch> }
    Batch {
        id: String, order_ids: Vec<String>, line: String, truck: String, oven: String,
        setup_start: Option<Timestamp>, extrusion_end: Option<Timestamp>, departure: Option<Timestamp>,
        arrival: Option<Timestamp>, aging_start: Option<Timestamp>, aging_end: Option<Timestamp>,
        recipe: String, progress: Vec<StepTaken>, firm: bool, next_step: i32, orders: Vec<Order>,
        aborted: bool, pinned: bool,
    }
    BatchChange {
        batch_id: String, kind: i32, order_ids: Vec<String>, start_shift: Option<Duration>,
        completion_shift: Option<Duration>, old_stations: Vec<String>, new_stations: Vec<String>,
    }
    BringBackRequest { station: String }
    BringBackResponse { outages: Vec<Outage> }
    CancelOrderRequest { id: String, etag: String }
    CancelOrderResponse { order: Option<Order> }
    Delay {
        order_id: String, completion_time: Option<Timestamp>, duration: Option<Duration>,
        due_time: Option<Timestamp>, becomes_late: bool,
    }
    Downtime { start: Option<Timestamp>, end: Option<Timestamp> }
    Event {
        revision: u64, time: Option<Timestamp>, actor: String, kind: i32, order_id: String, order_state: i32,
        batch_id: String, station: String, step: i32, happen_time: Option<Timestamp>, detail: String,
    }
    ExpediteOrderRequest { id: String, validate_only: bool }
    ExpediteOrderResponse { forecast: Option<Forecast> }
    Forecast { promises: Vec<Promise>, delays: Vec<Delay>, delayed_count: u32, newly_late_count: u32 }
    GetOrderRequest { id: String }
    GetOrderResponse { order: Option<Order> }
    GetPlanChangeRequest { revision: u64 }
    GetPlanChangeResponse { change: Option<PlanChange> }
    GetPlanRequest { page_size: i32, page_token: String }
    GetPlanResponse { plan: Option<Plan>, next_page_token: String }
    GetPlantRequest {}
    GetPlantResponse { plant: Option<Plant> }
    HoldOrderRequest { id: String, etag: String }
    HoldOrderResponse { order: Option<Order> }
    Line {
        id: String, setup_time: Option<Duration>, capacity: Option<u32>, downtime: Vec<Downtime>,
        shifts: Vec<Shift>, holidays: Vec<String>,
    }
    ListDowntimeRequest { station: String }
    ListDowntimeResponse { outages: Vec<Outage> }
    ListOrdersRequest {
        page_size: i32, page_token: String, states: Vec<i32>, recipe: String, batch_id: String,
        labels: BTreeMap<String, String>, id_contains: String,
    }
    ListOrdersResponse { orders: Vec<Order>, next_page_token: String, revision: u64 }
    Order {
        id: String, extrusion_time: Option<Duration>, recipe: String, size: Option<u32>,
        priority: Option<u32>, lines: Vec<String>, release_time: Option<Timestamp>,
        due_time: Option<Timestamp>, labels: BTreeMap<String, String>, state: i32, batch_id: String,
        expected_completion_time: Option<Timestamp>, unplanned_reason: String, create_time: Option<Timestamp>,
        end_time: Option<Timestamp>, etag: String, expedited: bool, waits: Vec<Wait>,
    }
    Outage {
        station: String, start: Option<Timestamp>, end: Option<Timestamp>, reason: String, configured: bool,
    }
    Oven {
        id: String, capacity: Option<u32>, downtime: Vec<Downtime>, shifts: Vec<Shift>, holidays: Vec<String>,
    }
    PinBatchRequest { batch_id: String }
    PinBatchResponse { batch: Option<Batch> }
    Plan {
        start: Option<Timestamp>, makespan: Option<Duration>, lower_bound: Option<Duration>,
        weighted_tardiness: Option<Duration>, optimal: bool, batches: Vec<Batch>,
        unplanned: Vec<UnplannedOrder>, revision: u64,
    }
    PlanChange {
        revision: u64, time: Option<Timestamp>, cause: i32, events: Vec<Event>, batches: Vec<BatchChange>,
        unlisted_count: u32,
    }
    Plant { lines: Vec<Line>, trucks: Vec<Truck>, ovens: Vec<Oven>, recipes: Vec<Recipe>, time_zone: String }
    Problem { start: Option<Timestamp>, plant: Option<Plant>, orders: Vec<Order>, objective: i32 }
    Promise {
        order_id: String, completion_time: Option<Timestamp>, tardiness: Option<Duration>,
        unplanned_reason: String,
    }
    QuoteOrdersRequest { orders: Vec<Order> }
    QuoteOrdersResponse { forecast: Option<Forecast> }
    Recipe { id: String, aging_time: Option<Duration>, max_wait: Option<Duration> }
    ReleaseOrderRequest { id: String, etag: String }
    ReleaseOrderResponse { order: Option<Order> }
    ReloadConfigRequest {}
    ReloadConfigResponse { changes: Vec<String>, needs_restart: Vec<String> }
    ReplanRequest {}
    ReplanResponse { revision: u64 }
    ReportProgressRequest { batch_id: String, step: i32, time: Option<Timestamp>, station: String }
    ReportProgressResponse { batch: Option<Batch> }
    Shift { days: Vec<String>, start: String, end: String }
    SolveRequest {
        problem: Option<Problem>, algorithm: i32, time_limit: Option<Duration>, seed: u64, work: u64,
    }
    SolveResponse { plan: Option<Plan> }
    StepTaken { step: i32, time: Option<Timestamp>, inferred: bool }
    SubmitOrdersRequest { orders: Vec<Order>, hold: bool }
    SubmitOrdersResponse { created_count: u32, unchanged_count: u32 }
    TakeDownRequest { station: String, start: Option<Timestamp>, end: Option<Timestamp>, reason: String }
    TakeDownResponse { outages: Vec<Outage> }
    TakeOutOrderRequest { batch_id: String, order_id: String, reason: String }
    TakeOutOrderResponse { batch: Option<Batch> }
    Truck {
        id: String, round_trip: Option<Duration>, capacity: Option<u32>, downtime: Vec<Downtime>,
        shifts: Vec<Shift>, holidays: Vec<String>,
    }
    UndoReportRequest { batch_id: String, step: i32 }
    UndoReportResponse { batch: Option<Batch> }
    UnpinBatchRequest { batch_id: String }
    UnpinBatchResponse { batch: Option<Batch> }
    UnplannedOrder { order_id: String, reason: String }
    UpdateOrderRequest { order: Option<Order>, update_mask: Option<FieldMask> }
    UpdateOrderResponse { order: Option<Order> }
    Wait {
        cause: i32, station: String, behind_batch_id: String, start_time: Option<Timestamp>,
        duration: Option<Duration>,
    }
    WatchDispatchRequest { station: String, max_batches: i32, heartbeat_interval: Option<Duration> }
    WatchDispatchResponse {
        revision: u64, batches: Vec<Batch>, heartbeat: bool, time: Option<Timestamp>, station_kind: i32,
        down: bool, outages: Vec<Outage>,
    }
    WatchOrdersRequest { after_revision: u64, heartbeat_interval: Option<Duration> }
    WatchOrdersResponse { events: Vec<Event>, revision: u64 }
    WithdrawDowntimeRequest { station: String, start: Option<Timestamp> }
    WithdrawDowntimeResponse { outages: Vec<Outage> }
}

// These traits depend on the types of a message's fields, so a new field can take them away.
implements!(AbortBatchRequest, BatchChange, BringBackRequest, CancelOrderRequest, Delay => Eq + Hash);
implements!(Downtime, Event, ExpediteOrderRequest, GetOrderRequest, GetPlanChangeRequest => Eq + Hash);
implements!(GetPlanRequest, GetPlantRequest, HoldOrderRequest, ListDowntimeRequest, Outage => Eq + Hash);
implements!(PinBatchRequest, Promise, Recipe, ReleaseOrderRequest, ReloadConfigRequest => Eq + Hash);
implements!(ReloadConfigResponse, ReplanRequest, ReplanResponse, ReportProgressRequest, Shift => Eq + Hash);
implements!(StepTaken, SubmitOrdersResponse, TakeDownRequest, TakeOutOrderRequest => Eq + Hash);
implements!(UndoReportRequest, UnpinBatchRequest, UnplannedOrder, Wait, WatchDispatchRequest => Eq + Hash);
implements!(WatchOrdersRequest, WithdrawDowntimeRequest => Eq + Hash);
implements!(Downtime, GetPlanChangeRequest, GetPlantRequest, ReloadConfigRequest, ReplanRequest => Copy);
implements!(ReplanResponse, StepTaken, SubmitOrdersResponse, WatchOrdersRequest => Copy);

enums! {
    Algorithm { Unspecified = 0, Auto = 1, Paper = 2, H1 = 3, H2 = 4, LoeLpt = 5, FoeSpt = 6, Fcfs = 7 }
    BatchChangeKind { Unspecified = 0, Added = 1, Dropped = 2, Finished = 3, Rerouted = 4, Moved = 5 }
    EventKind {
        Unspecified = 0, OrderAccepted = 1, OrderUpdated = 2, OrderHeld = 3, OrderReleased = 4,
        OrderCancelled = 5, OrderStarted = 6, OrderCompleted = 7, StepTaken = 8, BatchPinned = 40,
        BatchUnpinned = 41, OrderExpedited = 42, OrderAtRisk = 43, OrderOnTime = 44, LoadAtRisk = 45,
        LoadInTime = 46, StationDown = 20, StationBack = 21, DowntimeWithdrawn = 22, StepUndone = 23,
        OrderReopened = 24, BatchAborted = 25, ConfigChanged = 26, ClockSetBack = 60,
    }
    Objective {
        Unspecified = 0, WeightedTardiness = 1, Makespan = 2, TotalCompletion = 3, MaxLateness = 4,
        LateOrders = 5,
    }
    OrderState { Unspecified = 0, Open = 1, Held = 2, InProgress = 3, Completed = 4, Cancelled = 5 }
    PlanCause { Unspecified = 0, Mend = 1, News = 2, Search = 3, Time = 4, Expedite = 5 }
    StationKind { Unspecified = 0, Line = 1, Truck = 2, Oven = 3 }
    Step {
        Unspecified = 0, ExtrusionStarted = 1, ExtrusionFinished = 2, Departed = 3, Arrived = 4,
        TruckReturned = 5, AgingStarted = 6, AgingFinished = 7,
    }
    WaitCause {
        Unspecified = 0, Hold = 1, Plan = 2, Release = 3, Batch = 4, Line = 5, Truck = 6, Oven = 7,
        Downtime = 8, Shift = 9, JustInTime = 10,
    }
}

items! {
    Batch::next_step => fn(&Batch) -> Step;
    Batch::set_next_step => fn(&mut Batch, Step);
    BatchChange::kind => fn(&BatchChange) -> BatchChangeKind;
    BatchChange::set_kind => fn(&mut BatchChange, BatchChangeKind);
    Event::kind => fn(&Event) -> EventKind;
    Event::order_state => fn(&Event) -> OrderState;
    Event::set_kind => fn(&mut Event, EventKind);
    Event::set_order_state => fn(&mut Event, OrderState);
    Event::set_step => fn(&mut Event, Step);
    Event::step => fn(&Event) -> Step;
    Line::capacity => fn(&Line) -> u32;
    ListOrdersRequest::push_states => fn(&mut ListOrdersRequest, OrderState);
    Order::priority => fn(&Order) -> u32;
    Order::set_state => fn(&mut Order, OrderState);
    Order::size => fn(&Order) -> u32;
    Order::state => fn(&Order) -> OrderState;
    Oven::capacity => fn(&Oven) -> u32;
    PlanChange::cause => fn(&PlanChange) -> PlanCause;
    PlanChange::set_cause => fn(&mut PlanChange, PlanCause);
    Problem::objective => fn(&Problem) -> Objective;
    Problem::set_objective => fn(&mut Problem, Objective);
    ReportProgressRequest::set_step => fn(&mut ReportProgressRequest, Step);
    ReportProgressRequest::step => fn(&ReportProgressRequest) -> Step;
    SolveRequest::algorithm => fn(&SolveRequest) -> Algorithm;
    SolveRequest::set_algorithm => fn(&mut SolveRequest, Algorithm);
    StepTaken::set_step => fn(&mut StepTaken, Step);
    StepTaken::step => fn(&StepTaken) -> Step;
    Truck::capacity => fn(&Truck) -> u32;
    UndoReportRequest::set_step => fn(&mut UndoReportRequest, Step);
    UndoReportRequest::step => fn(&UndoReportRequest) -> Step;
    Wait::cause => fn(&Wait) -> WaitCause;
    Wait::set_cause => fn(&mut Wait, WaitCause);
    WatchDispatchResponse::set_station_kind => fn(&mut WatchDispatchResponse, StationKind);
    WatchDispatchResponse::station_kind => fn(&WatchDispatchResponse) -> StationKind;
}

// Released with press shops, imports and the history.

messages! {
    AddOvertimeRequest { station: String, start: Option<Timestamp>, end: Option<Timestamp> }
    AddOvertimeResponse { overtime: Vec<StationOvertime> }
    AmendOrdersRequest { ids: Vec<String>, action: i32, priority: Option<u32> }
    AmendOrdersResponse { changed_count: u32 }
    BatchGetOrdersRequest { ids: Vec<String> }
    BatchGetOrdersResponse { orders: Vec<Order> }
    Changeover { label: String, from: Option<String>, to: Option<String>, time: Option<Duration>, cost: u32 }
    Costs { late_order: u32, late_hour: u32 }
    DeleteLayoutRequest { name: String }
    DeleteLayoutResponse { unchanged: bool }
    DowntimeFigures { reason: String, duration: Option<Duration> }
    FieldChange { field: String, old_value: String, new_value: String }
    GetFiguresRequest { start: Option<Timestamp>, end: Option<Timestamp>, grain: i32 }
    GetFiguresResponse {
        periods: Vec<PeriodFigures>, scrap: Vec<ScrapFigures>, downtime: Vec<DowntimeFigures>,
        dies: Vec<TimeFigures>, recipes: Vec<TimeFigures>,
    }
    GetLoadRequest { id: String }
    GetLoadResponse { history: Option<History> }
    GetOrderHistoryRequest { id: String }
    GetOrderHistoryResponse { history: Option<History> }
    History {
        batches: Vec<Batch>, orders: Vec<Order>, events: Vec<Event>, temperatures: BTreeMap<String, String>,
    }
    ImportOrdersRequest {
        orders: Vec<Order>, fields: Vec<String>, hold: bool, missing: i32, validate_only: bool,
    }
    ImportOrdersResponse {
        created_ids: Vec<String>, updated: Vec<OrderChange>, not_taken: Vec<OrderChange>,
        unchanged_count: u32, missing_ids: Vec<String>, summary: String,
    }
    Layout { name: String, settings: Vec<LayoutSetting> }
    LayoutSetting { name: String, value: String }
    ListEventsRequest { after_revision: u64, page_size: i32 }
    ListEventsResponse { events: Vec<Event>, revision: u64 }
    ListLayoutsRequest {}
    ListLayoutsResponse { layouts: Vec<Layout> }
    ListOvertimeRequest { station: String }
    ListOvertimeResponse { overtime: Vec<StationOvertime> }
    MoveBatchRequest {
        batch_id: String, whole_order: bool, line: String, before_batch_id: String,
        start_time: Option<Timestamp>, load: String, validate_only: bool,
    }
    MoveBatchResponse { forecast: Option<Forecast>, unchanged: bool }
    OrderChange { order_id: String, state: i32, fields: Vec<FieldChange> }
    Output { extruded: u32, aged: u32, left: u32 }
    Overtime { start: Option<Timestamp>, end: Option<Timestamp> }
    Part {
        order_id: String, number: u32, size: u32, changeover_start: Option<Timestamp>,
        extrusion_start: Option<Timestamp>, extrusion_end: Option<Timestamp>,
    }
    PeriodFigures {
        start: Option<Timestamp>, end: Option<Timestamp>, completed_count: u64, late_count: u64,
        extruded_size: u64, changeover_time: Option<Duration>, load_count: u64, aged_size: u64,
        filled_size: u64, oven_capacity: u64, oven_time: Option<Duration>, scrap_size: u64,
        downtime: Option<Duration>,
    }
    PlanFigures {
        late_count: u32, weighted_tardiness: Option<Duration>, changeover_count: u32,
        changeover_time: Option<Duration>, cost: f64, end_time: Option<Timestamp>,
    }
    ReopenOrderRequest { id: String, etag: String }
    ReopenOrderResponse { order: Option<Order> }
    ReportScrapRequest { batch_id: String, order_id: String, good_size: Option<u32>, reason: String }
    ReportScrapResponse { batch: Option<Batch> }
    SaveLayoutRequest { layout: Option<Layout> }
    SaveLayoutResponse {}
    ScrapFigures { reason: String, size: u64 }
    StationOvertime { station: String, start: Option<Timestamp>, end: Option<Timestamp>, configured: bool }
    TimeFigures { name: String, count: u64, planned: Option<Duration>, actual: Option<Duration> }
    UndoMoveRequest { batch_id: String }
    UndoMoveResponse { forecast: Option<Forecast>, unchanged: bool }
    WhatIfRequest {
        orders: Vec<Order>, updates: Vec<UpdateOrderRequest>, stops: Vec<TakeDownRequest>,
        overtime: Vec<AddOvertimeRequest>, apply: bool,
    }
    WhatIfResponse { forecast: Option<Forecast> }
    WithdrawOvertimeRequest { station: String, start: Option<Timestamp> }
    WithdrawOvertimeResponse { overtime: Vec<StationOvertime>, unchanged: bool }
}

fields! {
    Batch {
        fixed_start_time: Option<Timestamp>, fixed_load: bool, parts: Vec<Part>, trip: String, load: String,
        stalled: bool,
    }
    BringBackResponse { unchanged: bool }
    Event { output: Option<Output> }
    Forecast { pinned_batch_ids: Vec<String>, before: Option<PlanFigures>, after: Option<PlanFigures> }
    Line {
        overtime: Vec<Overtime>, changeovers: Vec<Changeover>, initial_labels: BTreeMap<String, String>,
        buffer: u32, pauses: bool,
    }
    Order {
        part_size: Option<u32>, line_times: BTreeMap<String, Duration>, ovens: Vec<String>,
        output: Option<Output>,
    }
    Oven {
        overtime: Vec<Overtime>, shared: bool, changeovers: Vec<Changeover>, initial_temperature: String,
        unattended: bool, hourly_cost: u32,
    }
    Plan { cost: Option<f64> }
    Plant { transfer_time: Option<Duration>, costs: Option<Costs> }
    Recipe { temperature: String, max_aging_time: Option<Duration>, min_wait: Option<Duration>, unaged: bool }
    ReportProgressRequest { batch_ids: Vec<String> }
    TakeOutOrderResponse { unchanged: bool }
    Truck { overtime: Vec<Overtime>, shared: bool }
    WithdrawDowntimeResponse { unchanged: bool }
}

implements!(AddOvertimeRequest, AmendOrdersRequest, AmendOrdersResponse => Eq + Hash);
implements!(BatchGetOrdersRequest, Changeover, Costs, DeleteLayoutRequest => Eq + Hash);
implements!(DeleteLayoutResponse, DowntimeFigures, FieldChange, GetFiguresRequest => Eq + Hash);
implements!(GetLoadRequest, GetOrderHistoryRequest, LayoutSetting, ListEventsRequest => Eq + Hash);
implements!(ListLayoutsRequest, ListOvertimeRequest, MoveBatchRequest, Output, Overtime, Part => Eq + Hash);
implements!(PeriodFigures, ReopenOrderRequest, ReportScrapRequest, SaveLayoutResponse => Eq + Hash);
implements!(ScrapFigures, StationOvertime, TimeFigures, UndoMoveRequest => Eq + Hash);
implements!(WithdrawOvertimeRequest => Eq + Hash);
implements!(AmendOrdersResponse, Costs, DeleteLayoutResponse, GetFiguresRequest => Copy);
implements!(ListEventsRequest, ListLayoutsRequest, Output, Overtime, PeriodFigures => Copy);
implements!(PlanFigures, SaveLayoutResponse => Copy);

enums! {
    Algorithm { Edd = 8 }
    EventKind {
        OrderProgressed = 9, BatchScrapped = 10, LayoutSaved = 61, LayoutDeleted = 62, BatchMoved = 47,
        MoveUndone = 48, OvertimeAdded = 27, OvertimeWithdrawn = 28,
    }
    Grain { Unspecified = 0, Shift = 1, Day = 2, Week = 3 }
    Missing { Unspecified = 0, Keep = 1, Hold = 2, Cancel = 3 }
    Objective { Cost = 6 }
    OrderAction { Unspecified = 0, Hold = 1, Release = 2, Cancel = 3, Reopen = 4 }
    WaitCause { Load = 11, MinWait = 12 }
}

items! {
    AmendOrdersRequest::action => fn(&AmendOrdersRequest) -> OrderAction;
    AmendOrdersRequest::priority => fn(&AmendOrdersRequest) -> u32;
    AmendOrdersRequest::set_action => fn(&mut AmendOrdersRequest, OrderAction);
    Changeover::from => fn(&Changeover) -> &str;
    Changeover::to => fn(&Changeover) -> &str;
    GetFiguresRequest::grain => fn(&GetFiguresRequest) -> Grain;
    GetFiguresRequest::set_grain => fn(&mut GetFiguresRequest, Grain);
    ImportOrdersRequest::missing => fn(&ImportOrdersRequest) -> Missing;
    ImportOrdersRequest::set_missing => fn(&mut ImportOrdersRequest, Missing);
    Order::part_size => fn(&Order) -> u32;
    OrderChange::set_state => fn(&mut OrderChange, OrderState);
    OrderChange::state => fn(&OrderChange) -> OrderState;
    Plan::cost => fn(&Plan) -> f64;
    ReportScrapRequest::good_size => fn(&ReportScrapRequest) -> u32;
}
