//! Roles, and what keeps a station to its own work.

use std::net::IpAddr;
use std::sync::Arc;

use axum::http::Extensions;

use crate::daemon::{Error, Handle, now};
use crate::live::{Amendment, Command, Outcome, Refusal, Scrap, State};
use crate::model::{BatchId, DieId, Route, StationId, Step, named_enum};

use super::Right;

named_enum! {
    /// What a token is for. Each role may do all that those before it may, but the die shop is no station.
    pub enum Role {
        Viewer = "viewer",
        Station = "station",
        DieShop = "die-shop",
        Mes = "mes",
        Planner = "planner",
    }
}

/// Whoever sent a request that the gate has let through.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caller {
    /// For the event log: the token's name, or else the peer's address.
    pub name: Arc<str>,
    pub role: Role,
    /// The only station for which it may act, if there is such a bound.
    pub station: Option<StationId>,
    pub has_token: bool,
}

impl Role {
    pub fn holds(self, right: Right) -> bool {
        match right {
            Right::Enter | Right::Read => true,
            Right::Report => self == Self::Station || self >= Self::Mes,
            Right::StopDie => self >= Self::Station,
            Right::KeepDies => self >= Self::DieShop,
            Right::Manage => self >= Self::Mes,
            Right::Steer => self >= Self::Planner,
        }
    }
}

impl Caller {
    /// Anyone, at a daemon that asks for no tokens.
    pub(super) fn trusted(peer: IpAddr) -> Self {
        Self { name: peer.to_string().into(), role: Role::Planner, station: None, has_token: false }
    }

    /// A link to another system, which the config gives its name and its role.
    pub fn link(name: &str, role: Role) -> Self {
        Self { name: name.into(), role, station: None, has_token: true }
    }

    /// Whom the gate found to have sent a request. Failing that, someone who can act for no station.
    pub fn of(extensions: &Extensions) -> Self {
        let nobody = || Self {
            name: "unknown".into(),
            role: Role::Viewer,
            station: Some("".into()),
            has_token: false,
        };
        extensions.get().cloned().unwrap_or_else(nobody)
    }

    pub fn may_report_for(&self, station: &StationId) -> bool {
        self.role.holds(Right::Report) && self.station.as_ref().is_none_or(|own| own == station)
    }

    /// Carries out a command in this caller's name, unless it is a station and the command is another's.
    pub async fn execute(
        &self,
        daemon: &Handle,
        mut command: Command,
    ) -> Result<(Arc<State>, Outcome), Error> {
        if let Some(own) = &self.station {
            let parts = match &mut command {
                Command::Together(parts) => parts.as_mut_slice(),
                Command::Once { report, request } if request.station == *own => {
                    std::slice::from_mut(&mut **report)
                }
                single => std::slice::from_mut(single),
            };
            for part in parts {
                self.confine(daemon, part, own).await?;
            }
        }
        daemon.carry_out(command, Arc::clone(&self.name)).await
    }

    async fn confine(&self, daemon: &Handle, command: &mut Command, own: &StationId) -> Result<(), Error> {
        let concerned = station_concerned(daemon, command, own).await?;
        if concerned.as_ref() != Some(own) {
            let other = concerned.map_or("another kind of station".into(), |other| format!("{other:?}"));
            return Err(Error::NotPermitted(format!(
                "the token {:?} acts only for {own:?}, and this is for {other}; do it at that station",
                self.name
            )));
        }
        // A re-plan may yet move the batch, and the report must not follow it there.
        if let Command::Report(report) = command {
            report.station = concerned;
        }
        Ok(())
    }
}

async fn station_concerned(
    daemon: &Handle,
    command: &Command,
    own: &StationId,
) -> Result<Option<StationId>, Error> {
    let planned = async |batch: BatchId, step: Step| {
        Ok(Some(daemon.batch(batch).await?.batch.route.station(step.station()).clone()))
    };
    match command {
        Command::Report(report) => match &report.station {
            Some(named) => {
                let state = daemon.snapshot();
                let takes_step = state.plant().stations_of(report.step.station()).any(|it| it.id == *named);
                Ok(takes_step.then(|| named.clone()))
            }
            None => planned(report.batch, report.step).await,
        },
        Command::ReportAt(report) => Ok(Some(report.station.clone())),
        Command::Once { request, .. } => Ok(Some(request.station.clone())),
        Command::Undo { batch, step } => planned(*batch, *step).await,
        Command::InterruptAging { batch, .. } => planned(*batch, Step::AgingStarted).await,
        // Any station on a batch's way may find that it is scrap.
        Command::Scrap(Scrap { batch, .. })
        | Command::TakeOut { batch, .. }
        | Command::Abort { batch, .. } => {
            let Route { line, truck, oven } = &daemon.batch(*batch).await?.batch.route;
            Ok(Some(if [truck, oven].contains(&own) { own } else { line }.clone()))
        }
        Command::TakeDown { station, .. } | Command::BringBack { station } => Ok(Some(station.clone())),
        Command::AddRack { after, .. } => planned(*after, Step::ExtrusionFinished).await,
        Command::Amend { id, amendment: Amendment::Close, .. } => {
            Ok(daemon.order(id).await?.record.started.last().map(|part| part.line.clone()))
        }
        Command::TakeDieDown { die, .. } => line_concerned(&daemon.snapshot(), die, own),
        _ => Ok(None),
    }
}

/// A die is the business of the line that it is on, or else of any that it fits.
fn line_concerned(state: &State, id: &DieId, own: &StationId) -> Result<Option<StationId>, Error> {
    let record = state.die(id.as_str()).ok_or_else(|| Refusal::UnknownDie(id.clone()))?;
    let dies = state.dies_at(now());
    let mounted_on = dies.running_on(id).cloned().or(dies.standing(record).line);
    let fits_own = state.plant().line(own).is_some() && record.die.fits(own);
    let fitting = if fits_own { Some(own) } else { record.die.lines.first() };
    Ok(mounted_on.or(fitting.cloned()))
}
