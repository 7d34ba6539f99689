//! `PlantService`.

use std::sync::Arc;

use tonic::{Request, Response, Status};

use super::request::{carry_out, read_caller, read_id};
use super::status::invalid;
use super::{Reply, steering};
use crate::daemon::{self, Handle, Reloaded};
use crate::live::{Command, State};
use crate::model::Violations;
use crate::wire::{require_moment, v1};

pub(super) struct Plants(pub Handle);

#[tonic::async_trait]
impl v1::plant_service_server::PlantService for Plants {
    async fn get_plant(&self, _: Request<v1::GetPlantRequest>) -> Reply<v1::GetPlantResponse> {
        Ok(Response::new(v1::GetPlantResponse { plant: Some(self.0.snapshot().plant().into()) }))
    }

    async fn take_down(&self, request: Request<v1::TakeDownRequest>) -> Reply<v1::TakeDownResponse> {
        let station = request.get_ref().station.clone();
        let (state, _) = carry_out(&self.0, request, steering::read_stop).await?;
        Ok(Response::new(v1::TakeDownResponse { outages: outages(&state, &station) }))
    }

    async fn bring_back(&self, request: Request<v1::BringBackRequest>) -> Reply<v1::BringBackResponse> {
        let station = request.get_ref().station.clone();
        let (state, outcome) = carry_out(&self.0, request, |found, it| Command::BringBack {
            station: read_id(found, "station", it.station),
        })
        .await?;
        Ok(Response::new(v1::BringBackResponse {
            outages: outages(&state, &station),
            unchanged: !outcome.is_change,
        }))
    }

    async fn withdraw_downtime(
        &self,
        request: Request<v1::WithdrawDowntimeRequest>,
    ) -> Reply<v1::WithdrawDowntimeResponse> {
        let station = request.get_ref().station.clone();
        let (state, outcome) = carry_out(&self.0, request, |found, it| Command::WithdrawDowntime {
            station: read_id(found, "station", it.station),
            start: require_moment(found, "start", it.start),
        })
        .await?;
        Ok(Response::new(v1::WithdrawDowntimeResponse {
            outages: outages(&state, &station),
            unchanged: !outcome.is_change,
        }))
    }

    async fn add_overtime(&self, request: Request<v1::AddOvertimeRequest>) -> Reply<v1::AddOvertimeResponse> {
        let station = request.get_ref().station.clone();
        let (state, _) = carry_out(&self.0, request, steering::read_overtime).await?;
        Ok(Response::new(v1::AddOvertimeResponse { overtime: overtime(&state, &station) }))
    }

    async fn withdraw_overtime(
        &self,
        request: Request<v1::WithdrawOvertimeRequest>,
    ) -> Reply<v1::WithdrawOvertimeResponse> {
        let station = request.get_ref().station.clone();
        let (state, outcome) = carry_out(&self.0, request, |found, it| Command::WithdrawOvertime {
            station: read_id(found, "station", it.station),
            start: require_moment(found, "start", it.start),
        })
        .await?;
        Ok(Response::new(v1::WithdrawOvertimeResponse {
            overtime: overtime(&state, &station),
            unchanged: !outcome.is_change,
        }))
    }

    async fn list_overtime(
        &self,
        request: Request<v1::ListOvertimeRequest>,
    ) -> Reply<v1::ListOvertimeResponse> {
        let station = &request.get_ref().station;
        Ok(Response::new(v1::ListOvertimeResponse { overtime: overtime(&*self.knowing(station)?, station) }))
    }

    async fn list_downtime(
        &self,
        request: Request<v1::ListDowntimeRequest>,
    ) -> Reply<v1::ListDowntimeResponse> {
        let station = &request.get_ref().station;
        Ok(Response::new(v1::ListDowntimeResponse { outages: outages(&*self.knowing(station)?, station) }))
    }

    async fn reload_config(
        &self,
        request: Request<v1::ReloadConfigRequest>,
    ) -> Reply<v1::ReloadConfigResponse> {
        let mut found = Violations::default();
        let caller = read_caller(&mut found, &request);
        found.into_result(()).map_err(invalid)?;
        let Reloaded { changes, needs_restart } = self.0.reload(caller.name).await?;
        Ok(Response::new(v1::ReloadConfigResponse { changes, needs_restart }))
    }
}

impl Plants {
    /// The state, unless it lacks the station. An empty id stands for every station, here and below.
    fn knowing(&self, station: &str) -> Result<Arc<State>, Status> {
        let state = self.0.snapshot();
        if !station.is_empty() {
            state.station(&station.into())?;
        }
        Ok(state)
    }
}

fn outages(state: &State, station: &str) -> Vec<v1::Outage> {
    let all = state.outages(daemon::now());
    all.iter().filter(|it| station.is_empty() || it.station.as_str() == station).map(Into::into).collect()
}

fn overtime(state: &State, station: &str) -> Vec<v1::StationOvertime> {
    let all = state.overtime(daemon::now());
    all.iter().filter(|it| station.is_empty() || it.station.as_str() == station).map(Into::into).collect()
}
