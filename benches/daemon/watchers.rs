//! From sending a report until each watcher of its station has the new list.

use std::time::{Duration, Instant};

use batchline::wire::v1;
use batchline::wire::v1::dispatch_service_client::DispatchServiceClient;
use tokio::sync::watch;
use tokio::time::{MissedTickBehavior, timeout};
use tonic::codegen::http::uri::PathAndQuery;
use tonic::transport::Endpoint;
use tonic::{Request, Streaming};
use tonic_prost::ProstCodec;

use crate::common::{Target, millis, row};
use crate::plants::{ONE_LINE, Plant, TEN_LINES};
use crate::process::{Daemon, PATIENCE};

const ORDERS: u32 = 10_000;
const WATCHERS: usize = 1_000;
const STALLED: usize = 100;
/// With fewer, p99 would be just the worst report.
const REPORTS: usize = 300;
/// Quick enough that the daemon is planning or searching whenever a report comes.
const PACE: Duration = Duration::from_millis(150);
/// HTTP/2's own default, which a few lists fill.
const SMALL_WINDOW: u32 = 65_535;

/// All that a timed watcher decodes. A thousand terminals would not share the daemon's cores.
#[derive(prost::Message)]
struct Revision {
    #[prost(uint64, tag = "1")]
    revision: u64,
}

/// When each revision reached one watcher.
type Arrivals = watch::Receiver<Vec<(u64, Instant)>>;

struct Station {
    id: String,
    watchers: Vec<Arrivals>,
}

#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    for plant in [TEN_LINES, ONE_LINE] {
        let (name, (alone, memory)) = (plant.name, run(&plant, 0).await);
        row(&format!("{name}, median"), millis(alone[alone.len() / 2]), "ms", Target::None);
        row(&format!("{name}, p99"), p99(&alone), "ms", Target::AtMost(100.0));
        row(&format!("{name}, memory"), memory, "MB", Target::None);

        let (beside_stalled, more_memory) = run(&plant, STALLED).await;
        row(&format!("{name}, 100 more stalled, p99"), p99(&beside_stalled), "ms", Target::AtMost(100.0));
        // A tenth more connections may cost a tenth more, stalled or not.
        row(&format!("{name}, 100 more stalled, memory"), more_memory / memory, "x", Target::AtMost(1.1));
    }
}

/// The latencies on a fresh daemon, and its memory afterwards.
async fn run(plant: &Plant, stalled: usize) -> (Vec<Duration>, f64) {
    let daemon = Daemon::start(plant);
    daemon.submit(plant.orders(0..ORDERS)).await;
    daemon.replan().await;
    let mut stations: Vec<_> =
        plant.stations().into_iter().map(|id| Station { id, watchers: Vec::new() }).collect();
    for index in (0..stations.len()).cycle().take(WATCHERS) {
        let stream = open(&daemon.endpoint, &stations[index].id).await;
        stations[index].watchers.push(follow(stream));
    }
    let narrow = daemon.endpoint.clone().initial_stream_window_size(SMALL_WINDOW);
    let mut never_read = Vec::new();
    for station in stations.iter().cycle().take(stalled) {
        never_read.push(open(&narrow, &station.id).await);
    }
    daemon.settle().await;
    let latencies = latencies(&daemon, &stations).await;
    daemon.settle().await;
    (latencies, daemon.resident_megabytes())
}

/// The stations take turns to report their next step. The result is sorted.
async fn latencies(daemon: &Daemon, stations: &[Station]) -> Vec<Duration> {
    let (mut pace, mut latencies) = (tokio::time::interval(PACE), Vec::new());
    pace.set_missed_tick_behavior(MissedTickBehavior::Delay);
    for station in stations.iter().cycle().take(REPORTS) {
        pace.tick().await;
        let (sent, revision) = report_next_step(daemon, &station.id).await;
        for mut watcher in station.watchers.iter().cloned() {
            let has_it = watcher.wait_for(|arrivals| arrivals.last().is_some_and(|last| last.0 >= revision));
            let arrivals = timeout(PATIENCE, has_it).await.unwrap().unwrap();
            latencies.push(arrivals[arrivals.partition_point(|arrival| arrival.0 < revision)].1 - sent);
        }
    }
    latencies.sort_unstable();
    latencies
}

/// When the report was sent, and the revision of the first list that shows it.
async fn report_next_step(daemon: &Daemon, station: &str) -> (Instant, u64) {
    let mut terminal = DispatchServiceClient::new(daemon.channel.clone());
    let mut lists = terminal.watch_dispatch(request(station)).await.unwrap().into_inner();
    let batch = lists.message().await.unwrap().unwrap().batches.swap_remove(0);
    let sent = Instant::now();
    daemon.report(&batch.id, batch.next_step()).await;
    loop {
        let list = lists.message().await.unwrap().unwrap();
        if !list.batches.iter().any(|shown| (&shown.id, shown.next_step) == (&batch.id, batch.next_step)) {
            return (sent, list.revision);
        }
        assert!(sent.elapsed() < PATIENCE, "{station} was never told of its report");
    }
}

/// A stream on a connection of its own, as a terminal has.
async fn open(endpoint: &Endpoint, station: &str) -> Streaming<Revision> {
    let mut client = tonic::client::Grpc::new(endpoint.connect().await.unwrap());
    let path = PathAndQuery::from_static("/batchline.v1.DispatchService/WatchDispatch");
    client.ready().await.unwrap();
    client
        .server_streaming(Request::new(request(station)), path, ProstCodec::default())
        .await
        .unwrap()
        .into_inner()
}

fn follow(mut stream: Streaming<Revision>) -> Arrivals {
    let (log, arrivals) = watch::channel(Vec::new());
    tokio::spawn(async move {
        while let Ok(Some(Revision { revision })) = stream.message().await {
            log.send_modify(|arrivals| arrivals.push((revision, Instant::now())));
        }
    });
    arrivals
}

fn request(station: &str) -> v1::WatchDispatchRequest {
    v1::WatchDispatchRequest { station: station.into(), ..Default::default() }
}

fn p99(sorted: &[Duration]) -> f64 {
    millis(sorted[sorted.len() * 99 / 100])
}
