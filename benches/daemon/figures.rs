//! How long a manager waits for a year's figures, with a million finished orders.

use std::time::{Duration, SystemTime};

use batchline::wire::v1;
use batchline::wire::v1::history_service_client::HistoryServiceClient;

use crate::common::{Target, median, millis, row};
use crate::plants::TEN_LINES;
use crate::process::{Daemon, timed};

const YEAR: Duration = Duration::from_hours(365 * 24);
const ROUNDS: usize = 5;

#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    let mut daemon = Daemon::start(&TEN_LINES);
    daemon.restart_after(include_str!("history.sql")).await;
    daemon.settle().await;
    let mut client = HistoryServiceClient::new(daemon.channel.clone());
    for (name, grain) in [("shift", v1::Grain::Shift), ("day", v1::Grain::Day), ("week", v1::Grain::Week)] {
        let request = v1::GetFiguresRequest {
            start: Some((SystemTime::now() - YEAR).into()),
            end: None,
            grain: grain.into(),
        };
        let mut times = Vec::new();
        for _ in 0..ROUNDS {
            let call = async {
                let periods = client.get_figures(request).await.unwrap().into_inner().periods;
                assert_eq!(periods.iter().map(|period| period.completed_count).sum::<u64>(), 1_000_000);
            };
            times.push(timed(call).await);
        }
        row(&format!("a year by {name}"), millis(median(times.into_iter())), "ms", Target::AtMost(1000.0));
    }
}
