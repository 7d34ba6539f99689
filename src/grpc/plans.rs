//! `PlanService`.

use tonic::{Request, Response};

use super::Reply;
use super::plan_pages::PlanPages;
use super::request::{Allowed, read_duration};
use super::status::invalid;
use crate::daemon::{self, Deadline, Error, Handle};
use crate::live::State;
use crate::model::{Problem, Span, Violations};
use crate::planner::{Options, Work};
use crate::wire::{Named, checked, problem_from, read_enum, v1};

const TIME_LIMIT: Allowed =
    Allowed { least: Span::ZERO, most: Span::from_mins(10), default: Span::from_secs(2) };

pub(super) struct Plans {
    daemon: Handle,
    pages: PlanPages,
}

impl Plans {
    pub fn new(daemon: Handle) -> Self {
        Self { daemon, pages: PlanPages::default() }
    }
}

#[tonic::async_trait]
impl v1::plan_service_server::PlanService for Plans {
    async fn get_plan(&self, request: Request<v1::GetPlanRequest>) -> Reply<v1::GetPlanResponse> {
        self.pages.page(self.daemon.snapshot(), request.get_ref()).map(Response::new)
    }

    async fn replan(&self, _: Request<v1::ReplanRequest>) -> Reply<v1::ReplanResponse> {
        Ok(Response::new(v1::ReplanResponse { revision: self.daemon.replan().await?.header().revision }))
    }

    async fn solve(&self, request: Request<v1::SolveRequest>) -> Reply<v1::SolveResponse> {
        let state = self.daemon.snapshot();
        // Checking a very large problem would hold up the other calls on this thread.
        let reading = tokio::task::spawn_blocking(move || read_solve(request.into_inner(), &state));
        let (problem, options, deadline) = reading.await.map_err(Error::from)?.map_err(invalid)?;
        let plan = self.daemon.solve(problem, options, deadline).await?;
        Ok(Response::new(v1::SolveResponse { plan: Some((&plan).into()) }))
    }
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
