//! Reports by station, webhooks and the export folder. `tests/links` has what needs a broker.

mod by_station;
mod export;
mod settings;
mod webhooks;

use std::time::Duration;

use batchline::wire::v1::{self, Step};
use tonic::Status;

use crate::harness::{Daemon, soon};
use crate::shell::{Run, client};

/// A rack of 100 pieces weighs 600 kg and takes half an hour.
const PLANT: &str = r#"
[planner]
objective = "cost"
debounce = "5ms"
time_limit = "20ms"

[plant]
lines = [{ id = "press" }]
ovens = [{ id = "oven", capacity = 8, shared = true, hourly_cost = 1000 }]
recipes = [{ id = "T6", aging_time = "2h" }]
"#;

fn extruder(links: &str) -> Daemon {
    let daemon = Daemon::with_config(&format!("{PLANT}{links}"));
    daemon.does("dies add angle-1 --profile angle --grams-per-metre 1000 --pieces-per-rack 100 --rate 1200");
    daemon
}

fn by_station(station: &str, step: Step, request_id: &str) -> v1::ReportProgressRequest {
    let station = station.into();
    v1::ReportProgressRequest {
        station,
        step: step.into(),
        request_id: request_id.into(),
        ..Default::default()
    }
}

async fn until<T>(mut look: impl FnMut() -> Option<T>) -> T {
    soon(async {
        loop {
            match look() {
                Some(found) => return found,
                None => tokio::time::sleep(Duration::from_millis(20)).await,
            }
        }
    })
    .await
}

impl Daemon {
    #[track_caller]
    fn does(&self, arguments: &str) {
        client(self, arguments).run().text();
    }

    async fn accept_angles(&self, id: &str, pieces: u32) {
        let order = v1::Order {
            id: id.into(),
            profile: "angle".into(),
            pieces,
            cut_length: 6000,
            ..Default::default()
        };
        self.submit(vec![order]).await.unwrap();
        self.replan().await;
    }

    async fn reports(
        &self,
        request: v1::ReportProgressRequest,
    ) -> Result<v1::ReportProgressResponse, Status> {
        Ok(self.dispatch().report_progress(request).await?.into_inner())
    }
}
