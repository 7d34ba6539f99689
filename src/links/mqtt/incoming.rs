//! What comes in from the broker, one message after another: reports as JSON, and raw tags.

use std::sync::Arc;
use std::time::Duration;

use rumqttc::{AsyncClient, Publish, PublishOptions, QoS};
use serde_json::Value;
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;
use tonic::{Code, Status};
use tonic_types::StatusExt;

use crate::access::{Caller, Right};
use crate::daemon::{Error, Handle, Trouble, now, wait_until};
use crate::grpc::{self, error_body, invalid};
use crate::links::tags::{Action, Effect, Tags};
use crate::live::{Command, Positions};
use crate::model::{StationId, Violation, Violations, excerpt};
use crate::text;
use crate::wire::{json, v1};

use super::delivery_of;
use super::topics::Topics;

/// A message waits while the database takes no writes, since its sender will not try again.
const RETRY_INTERVAL: Duration = Duration::from_secs(1);

pub(super) struct Received {
    pub message: Publish,
    /// Of the connection over which it came.
    pub client: AsyncClient,
    /// Cancelled once that connection is lost.
    pub lost: CancellationToken,
}

pub(super) struct Handler {
    pub daemon: Handle,
    pub caller: Caller,
    pub topics: Topics,
    pub tags: Tags,
}

impl Handler {
    /// Messages go before the clock, since one that is waiting may take a flag's change back.
    pub async fn run(mut self, mut messages: mpsc::Receiver<Received>) {
        loop {
            tokio::select! {
                biased;
                () = self.daemon.shutdown().cancelled() => return,
                Some(received) = messages.recv() => self.handle(received).await,
                () = wait_until(self.tags.next_settling()) => {
                    let effects = self.tags.settle(now());
                    self.carry_out(effects).await;
                }
            }
        }
    }

    async fn handle(&mut self, Received { message, client, lost }: Received) {
        // The broker sends it again over the next connection.
        if lost.is_cancelled() && message.qos != QoS::AtMostOnce {
            return;
        }
        let topic = String::from_utf8_lossy(&message.topic);
        match self.topics.reporting_station(&topic) {
            Some(_) if message.retain || message.payload.is_empty() => {}
            Some(station) => {
                let answer = self.report(&station, &message.payload).await.to_string();
                let _ =
                    client.publish(format!("{topic}/result"), answer, PublishOptions::at_least_once()).await;
            }
            None => {
                let effects = self.tags.take(&topic, &message.payload, delivery_of(&message), now());
                self.carry_out(effects).await;
            }
        }
        // What a stopping daemon may not have stored must come again.
        if !self.daemon.shutdown().is_cancelled() {
            let _ = client.ack(&message).await;
        }
    }

    /// The answer is that of the call over plain HTTP, with the request's id.
    async fn report(&self, station: &StationId, payload: &[u8]) -> Value {
        let text = text::decode(payload).unwrap_or_else(|_| String::from_utf8_lossy(payload).into_owned());
        let outcome = match self.read_report(station, &text) {
            Ok(request) => self.send_report(request).await,
            Err(refused) => Err(refused),
        };
        let mut answer = outcome.unwrap_or_else(|refused| {
            self.note_refusal(station, "A report", &refused);
            error_body(&refused)
        });
        let sent: Value = serde_json::from_str(&text).unwrap_or_default();
        if let Some(id) = sent.get("requestId").or(sent.get("request_id")) {
            answer["requestId"] = id.clone();
        }
        answer
    }

    fn read_report(&self, station: &StationId, text: &str) -> Result<v1::ReportProgressRequest, Status> {
        if !self.caller.role.holds(Right::Report) {
            let message =
                format!("the link has the role {}, which may not report; change mqtt.role", self.caller.role);
            return Err(grpc::status(Code::PermissionDenied, "WRONG_ROLE", &message));
        }
        self.daemon.snapshot().station(station)?;
        let request: v1::ReportProgressRequest =
            json::parse(text).map_err(|cause| invalid(cause.into_violation().into()))?;
        if !request.station.is_empty() && request.station != station.as_str() {
            let fault = format!(
                "is {:?}, but the topic is that of {station}; leave it out",
                excerpt(&request.station)
            );
            return Err(invalid(Violation::new("station", fault).into()));
        }
        Ok(v1::ReportProgressRequest { station: station.to_string(), ..request })
    }

    async fn send_report(&self, request: v1::ReportProgressRequest) -> Result<Value, Status> {
        let send =
            || grpc::report::carry_out(&self.daemon, &self.caller, Violations::default(), request.clone());
        let reply = self.until_stored(send).await?;
        Ok(json::value(&reply).map_err(|cause| Error::Internal(cause.to_string()))?)
    }

    async fn carry_out(&self, effects: Vec<Effect>) {
        for Effect { station, source, action, position } in effects {
            let source = format!("The tag {source}");
            if let Action::Unusable { reason, cause } = &action {
                self.note(&station, &source, reason, cause);
            }
            let positions: Positions =
                position.into_iter().map(|(name, value)| (name, Some(value))).collect();
            let command = self.command_for(&station, action);
            let store = || self.store(command.clone(), positions.clone());
            if let Err(refused) = self.until_stored(store).await {
                self.note_refusal(&station, &source, &refused);
            }
        }
    }

    async fn store(&self, command: Option<Command>, positions: Positions) -> Result<(), Status> {
        match command {
            Some(command) => {
                self.daemon.execute_at(positions, command, Arc::clone(&self.caller.name)).await?
            }
            None if positions.is_empty() => {}
            None => self.daemon.store_positions(positions).await?,
        }
        Ok(())
    }

    /// A stop that a person has entered is theirs to change and to end.
    fn command_for(&self, station: &StationId, action: Action) -> Option<Command> {
        let state = self.daemon.snapshot();
        let mut stops = state.entered_stops(station, now());
        let station = station.clone();
        match action {
            Action::Report(report) => Some(Command::ReportAt(report)),
            Action::Down(reason) if stops.next().is_none() => {
                Some(Command::TakeDown { station, start: None, end: None, reason })
            }
            Action::Up(own) if stops.all(|stop| stop.reason == own) => Some(Command::BringBack { station }),
            Action::Down(_) | Action::Up(_) | Action::Remember(_) | Action::Unusable { .. } => None,
        }
    }

    async fn until_stored<T, F>(&self, attempt: impl Fn() -> F) -> Result<T, Status>
    where
        F: Future<Output = Result<T, Status>>,
    {
        loop {
            match attempt().await {
                Err(status)
                    if status.code() == Code::Unavailable && !self.daemon.shutdown().is_cancelled() =>
                {
                    tokio::time::sleep(RETRY_INTERVAL).await;
                }
                outcome => return outcome,
            }
        }
    }

    fn note_refusal(&self, station: &StationId, source: &str, refused: &Status) {
        let reason = refused.get_details_error_info().map(|info| info.reason).unwrap_or_default();
        self.note(station, source, &reason, refused.message());
    }

    fn note(&self, station: &StationId, source: &str, reason: &str, cause: &str) {
        let is_known = self.daemon.snapshot().plant().station(station).is_some();
        let station = if is_known { station.clone() } else { StationId::default() };
        let trouble = Trouble { at: now(), cause: format!("{source} was not used: {cause}") };
        self.daemon.health().links.note_unusable(&station, reason, trouble);
    }
}
