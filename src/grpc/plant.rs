//! `PlantService`.

use tonic::{Request, Response, Status};

use super::Reply;
use super::request::{read_caller, read_id};
use super::status::invalid;
use crate::access::Caller;
use crate::daemon::{self, Handle, Reloaded};
use crate::live::{Command, State};
use crate::model::{StationId, Violations};
use crate::wire::{non_empty, read_moment, require_moment, v1};

pub(super) struct Plants(pub Handle);

#[tonic::async_trait]
impl v1::plant_service_server::PlantService for Plants {
    async fn get_plant(&self, _: Request<v1::GetPlantRequest>) -> Reply<v1::GetPlantResponse> {
        Ok(Response::new(v1::GetPlantResponse { plant: Some(self.0.snapshot().plant().into()) }))
    }

    async fn take_down(&self, request: Request<v1::TakeDownRequest>) -> Reply<v1::TakeDownResponse> {
        let mut found = Violations::default();
        let caller = read_caller(&mut found, &request);
        let v1::TakeDownRequest { station, start, end, reason } = request.into_inner();
        let station: StationId = read_id(&mut found, "station", station);
        let (start, end) = (read_moment(&mut found, "start", start), read_moment(&mut found, "end", end));
        let command = found.into_result(Command::TakeDown { station: station.clone(), start, end, reason });
        Ok(Response::new(v1::TakeDownResponse { outages: self.change(&station, command, caller).await? }))
    }

    async fn bring_back(&self, request: Request<v1::BringBackRequest>) -> Reply<v1::BringBackResponse> {
        let mut found = Violations::default();
        let caller = read_caller(&mut found, &request);
        let station: StationId = read_id(&mut found, "station", request.into_inner().station);
        let command = found.into_result(Command::BringBack { station: station.clone() });
        Ok(Response::new(v1::BringBackResponse { outages: self.change(&station, command, caller).await? }))
    }

    async fn withdraw_downtime(
        &self,
        request: Request<v1::WithdrawDowntimeRequest>,
    ) -> Reply<v1::WithdrawDowntimeResponse> {
        let mut found = Violations::default();
        let caller = read_caller(&mut found, &request);
        let v1::WithdrawDowntimeRequest { station, start } = request.into_inner();
        let station: StationId = read_id(&mut found, "station", station);
        let start = require_moment(&mut found, "start", start);
        let command = found.into_result(Command::WithdrawDowntime { station: station.clone(), start });
        let outages = self.change(&station, command, caller).await?;
        Ok(Response::new(v1::WithdrawDowntimeResponse { outages }))
    }

    async fn list_downtime(
        &self,
        request: Request<v1::ListDowntimeRequest>,
    ) -> Reply<v1::ListDowntimeResponse> {
        let (state, station) = (self.0.snapshot(), non_empty(request.into_inner().station));
        if let Some(station) = &station {
            state.station(station)?;
        }
        Ok(Response::new(v1::ListDowntimeResponse { outages: outages(&state, station.as_ref()) }))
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
    /// Carries out a command on a station's downtime, and returns what that then is.
    async fn change(
        &self,
        station: &StationId,
        command: Result<Command, Violations>,
        caller: Caller,
    ) -> Result<Vec<v1::Outage>, Status> {
        let state = caller.execute(&self.0, command.map_err(invalid)?).await?;
        Ok(outages(&state, Some(station)))
    }
}

fn outages(state: &State, station: Option<&StationId>) -> Vec<v1::Outage> {
    let all = state.outages(daemon::now());
    all.iter().filter(|outage| station.is_none_or(|id| outage.station == *id)).map(Into::into).collect()
}
