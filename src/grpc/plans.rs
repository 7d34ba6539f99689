//! `PlanService`.

use std::sync::Arc;

use tonic::{Request, Response, Status};

use super::orders::read_submission;
use super::page::Room;
use super::plan_pages::PlanPages;
use super::request::{Allowed, read_actor, read_batch_id, read_duration, read_id, read_preview_id};
use super::status::invalid;
use super::{Reply, steering};
use crate::daemon::{self, Answer, Deadline, Error, Handle, PlanChangeView};
use crate::figures::Grain;
use crate::live::{Command, Refusal, State};
use crate::model::{OrderSpec, Problem, Span, Unknown, Violation, Violations};
use crate::planner::{Options, Work};
use crate::wire::{Named, checked, problem_from, read_enum, read_moment, read_order, v1};

const TIME_LIMIT: Allowed =
    Allowed { least: Span::ZERO, most: Span::from_mins(10), default: Span::from_secs(2) };

const MOST_WARNINGS: usize = 100;

pub(super) struct Plans {
    daemon: Handle,
    pages: PlanPages,
}

impl Plans {
    pub fn new(daemon: Handle) -> Self {
        Self { daemon, pages: PlanPages::default() }
    }

    async fn try_or_make(
        &self,
        command: Command,
        is_trial: bool,
        preview_id: &str,
        actor: Arc<str>,
    ) -> Result<Answer, Error> {
        match is_trial {
            true => Ok(self.daemon.preview(command).await?.1),
            false => self.daemon.steer(command, preview_id, actor).await,
        }
    }

    async fn set_pin(&self, request: Request<String>, pinned: bool) -> Result<v1::Batch, Status> {
        let mut found = Violations::default();
        let actor = read_actor(&mut found, &request);
        let Some(batch) = read_batch_id(&mut found, request.get_ref()) else { return Err(invalid(found)) };
        found.into_result(()).map_err(invalid)?;
        self.daemon.execute(Command::Pin { batch, pinned }, actor).await?;
        Ok(self.daemon.batch(batch).await?.as_ref().into())
    }
}

#[tonic::async_trait]
impl v1::plan_service_server::PlanService for Plans {
    async fn get_plan(&self, request: Request<v1::GetPlanRequest>) -> Reply<v1::GetPlanResponse> {
        let is_first_page = request.get_ref().page_token.is_empty();
        let state = if is_first_page { self.daemon.whole_plan().await } else { self.daemon.snapshot() };
        self.pages.page(state, request.get_ref()).map(Response::new)
    }

    async fn replan(&self, _: Request<v1::ReplanRequest>) -> Reply<v1::ReplanResponse> {
        Ok(Response::new(v1::ReplanResponse { revision: self.daemon.replan().await?.header().revision }))
    }

    async fn pin_batch(&self, request: Request<v1::PinBatchRequest>) -> Reply<v1::PinBatchResponse> {
        let batch = self.set_pin(request.map(|it| it.batch_id), true).await?;
        Ok(Response::new(v1::PinBatchResponse { batch: Some(batch) }))
    }

    async fn unpin_batch(&self, request: Request<v1::UnpinBatchRequest>) -> Reply<v1::UnpinBatchResponse> {
        let batch = self.set_pin(request.map(|it| it.batch_id), false).await?;
        Ok(Response::new(v1::UnpinBatchResponse { batch: Some(batch) }))
    }

    async fn expedite_order(
        &self,
        request: Request<v1::ExpediteOrderRequest>,
    ) -> Reply<v1::ExpediteOrderResponse> {
        let mut found = Violations::default();
        let actor = read_actor(&mut found, &request);
        let preview_id = read_preview_id(&request);
        let v1::ExpediteOrderRequest { id, validate_only } = request.into_inner();
        let id = read_id(&mut found, "id", id);
        found.into_result(()).map_err(invalid)?;
        let answer = self.try_or_make(Command::Expedite(id), validate_only, &preview_id, actor).await?;
        Ok(Response::new(v1::ExpediteOrderResponse { forecast: forecast_of(answer) }))
    }

    async fn quote_orders(&self, request: Request<v1::QuoteOrdersRequest>) -> Reply<v1::QuoteOrdersResponse> {
        let orders = read_submission(
            Violations::default(),
            request.into_inner().orders,
            Unknown::Refuse,
            self.daemon.snapshot().plant(),
        );
        let (_, answer) = self.daemon.preview(Command::submit(orders.map_err(invalid)?, false)).await?;
        Ok(Response::new(v1::QuoteOrdersResponse { forecast: forecast_of(answer) }))
    }

    async fn promise_order(
        &self,
        request: Request<v1::PromiseOrderRequest>,
    ) -> Reply<v1::PromiseOrderResponse> {
        let order = read_enquiry(request.into_inner()).map_err(invalid)?;
        match self.daemon.promise(order).await {
            Ok((dated, answer)) => Ok(Response::new(v1::PromiseOrderResponse {
                order: Some((&dated).into()),
                forecast: forecast_of(answer),
            })),
            Err(Error::Refused(Refusal::Invalid(violations))) => Err(invalid(violations.under("order"))),
            Err(error) => Err(error.into()),
        }
    }

    async fn move_batch(&self, request: Request<v1::MoveBatchRequest>) -> Reply<v1::MoveBatchResponse> {
        let mut found = Violations::default();
        let actor = read_actor(&mut found, &request);
        let validate_only = request.get_ref().validate_only;
        let preview_id = read_preview_id(&request);
        let command = steering::read_move(found, request.into_inner()).map_err(invalid)?;
        let answer = self.try_or_make(command, validate_only, &preview_id, actor).await?;
        Ok(Response::new(v1::MoveBatchResponse {
            unchanged: !answer.is_change,
            forecast: forecast_of(answer),
        }))
    }

    async fn undo_move(&self, request: Request<v1::UndoMoveRequest>) -> Reply<v1::UndoMoveResponse> {
        let mut found = Violations::default();
        let actor = read_actor(&mut found, &request);
        let Some(batch) = read_batch_id(&mut found, &request.get_ref().batch_id) else {
            return Err(invalid(found));
        };
        let command = found.into_result(Command::UndoMove(batch)).map_err(invalid)?;
        let answer = self.daemon.steer(command, "", actor).await?;
        Ok(Response::new(v1::UndoMoveResponse {
            unchanged: !answer.is_change,
            forecast: forecast_of(answer),
        }))
    }

    async fn what_if(&self, request: Request<v1::WhatIfRequest>) -> Reply<v1::WhatIfResponse> {
        let mut found = Violations::default();
        let actor = read_actor(&mut found, &request);
        let is_trial = !request.get_ref().apply;
        let preview_id = read_preview_id(&request);
        let state = self.daemon.snapshot();
        let command = steering::read_what_if(found, request.into_inner(), &state).map_err(invalid)?;
        let answer = self.try_or_make(command, is_trial, &preview_id, actor).await?;
        Ok(Response::new(v1::WhatIfResponse { forecast: forecast_of(answer) }))
    }

    async fn get_plan_change(
        &self,
        request: Request<v1::GetPlanChangeRequest>,
    ) -> Reply<v1::GetPlanChangeResponse> {
        let revision = Some(request.get_ref().revision).filter(|&revision| revision > 0);
        let view = self.daemon.plan_change(revision).await?;
        Ok(Response::new(v1::GetPlanChangeResponse { change: Some(describe(&view)) }))
    }

    async fn get_capacity(&self, request: Request<v1::GetCapacityRequest>) -> Reply<v1::GetCapacityResponse> {
        let mut found = Violations::default();
        let v1::GetCapacityRequest { grain, end } = request.into_inner();
        let grain = read_enum(&mut found, "grain", grain).unwrap_or(Grain::Day);
        let end = read_moment(&mut found, "end", end);
        found.into_result(()).map_err(invalid)?;
        let capacity = self.daemon.capacity(end, grain).await?;
        Ok(Response::new(v1::GetCapacityResponse { capacity: Some(capacity.into()) }))
    }

    async fn solve(&self, request: Request<v1::SolveRequest>) -> Reply<v1::SolveResponse> {
        let state = self.daemon.snapshot();
        // Checking a very large problem would hold up the other calls on this thread.
        let reading = tokio::task::spawn_blocking(move || read_solve(request.into_inner(), &state));
        let (problem, options, deadline) = reading.await.map_err(Error::from)?.map_err(invalid)?;
        let warnings = problem.warnings().take(MOST_WARNINGS).map(|it| format!("problem.{it}")).collect();
        let plan = self.daemon.solve(problem, options, deadline).await?;
        Ok(Response::new(v1::SolveResponse { plan: Some((&plan).into()), warnings }))
    }
}

fn forecast_of(Answer { forecast, preview_id, preview_was_outdated, .. }: Answer) -> Option<v1::Forecast> {
    Some(v1::Forecast { preview_id, preview_was_outdated, ..(&forecast).into() })
}

fn describe(view: &PlanChangeView) -> v1::PlanChange {
    let mut change =
        v1::PlanChange { events: view.events.iter().map(Into::into).collect(), ..(&view.change).into() };
    // The ids are only a help to the reader, so those of huge batches give way to the size limit.
    let mut room = Room::for_entries(usize::MAX).less(&change);
    for (entry, known) in change.batches.iter_mut().zip(&view.change.batches) {
        let orders = view.batches.get(&known.batch).into_iter().flat_map(|record| &record.batch.orders);
        let full = v1::BatchChange { order_ids: orders.map(ToString::to_string).collect(), ..entry.clone() };
        if room.admits(&full) {
            *entry = full;
        }
    }
    change
}

fn read_enquiry(request: v1::PromiseOrderRequest) -> Result<OrderSpec, Violations> {
    let Some(order) = request.order else {
        return Err(Violation::new("order", "is missing; give the order that needs a date").into());
    };
    let mut found = Violations::default();
    let order = read_order(&mut found, order);
    found.into_result(order).map_err(|violations| violations.under("order"))
}

fn read_solve(request: v1::SolveRequest, state: &State) -> Result<(Problem, Options, Deadline), Violations> {
    let mut found = Violations::default();
    let mut options = Options { seed: request.seed, ..Options::default() };
    if let Some(algorithm) = read_enum(&mut found, "algorithm", request.algorithm) {
        options.algorithm = algorithm;
    }
    let work = (request.work > 0).then_some(Work(request.work));
    let allowed =
        Allowed { default: if work.is_some() { TIME_LIMIT.most } else { TIME_LIMIT.default }, ..TIME_LIMIT };
    let deadline =
        Deadline::new(read_duration(&mut found, "time_limit", request.time_limit, allowed)).with_work(work);
    let Some(mut problem) = request.problem else {
        found.add("problem", "is missing; give the orders to plan");
        return Err(found);
    };
    problem.plant.get_or_insert_with(|| state.plant().into());
    if problem.objective == i32::from(v1::Objective::Unspecified) {
        problem.objective = state.policy().objective.number();
    }
    let problem = problem_from(problem, daemon::now()).map_err(|violations| violations.under("problem"));
    Ok((checked(found, problem)?, options, deadline))
}
