//! A daemon in a process and a folder of its own, and the calls that most tests make.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use batchline::wire::v1::dispatch_service_client::DispatchServiceClient;
use batchline::wire::v1::order_service_client::OrderServiceClient;
use batchline::wire::v1::plan_service_client::PlanServiceClient;
use batchline::wire::v1::{self, Step};
use tempfile::TempDir;
use tonic::transport::Channel;
use tonic::{Code, Status, Streaming};
use tonic_types::StatusExt;

/// Only a test that has already failed waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// One line, truck and oven that hold three orders, and two recipes.
pub const PLANT: &str = r#"
[[plant.lines]]
id = "line-1"
setup_time = "3m"

[[plant.trucks]]
id = "truck-1"
round_trip = "60m"
capacity = 3

[[plant.ovens]]
id = "oven-1"
capacity = 3

[[plant.recipes]]
id = "T5"
aging_time = "50m"

[[plant.recipes]]
id = "T6"
aging_time = "8h"
"#;

/// The same stations as a press shop: a rack to a batch, two to a trip and four to a load.
pub const SHOP: &str = r#"
[planner]
objective = "cost"
debounce = "5ms"
time_limit = "10ms"

[[plant.lines]]
id = "line-1"
capacity = 1
buffer = 9
initial_labels = { die = "D-1" }
changeovers = [{ label = "die", time = "15m", cost = 50 }]

[[plant.trucks]]
id = "truck-1"
round_trip = "4m"
capacity = 2
shared = true

[[plant.ovens]]
id = "oven-1"
capacity = 4
shared = true
hourly_cost = 100

[[plant.recipes]]
id = "T5"
temperature = "200C"
aging_time = "50m"

[[plant.recipes]]
id = "T6"
aging_time = "8h"
"#;

/// A running `batchline serve`. Dropping it kills the process and removes its files.
pub struct Daemon {
    process: Child,
    channel: Channel,
    /// Where it listens, as `127.0.0.1:PORT`. A restart changes it.
    pub address: String,
    /// Holds `plant.toml`, `plant.db` and `log`.
    pub folder: TempDir,
}

impl Daemon {
    /// Starts a daemon for [`PLANT`].
    pub fn start() -> Self {
        Self::with_config(PLANT)
    }

    /// Starts a daemon with this TOML, or with no config file if it is empty.
    pub fn with_config(toml: &str) -> Self {
        Self::launched(toml, |serve| serve)
    }

    /// Like [`Self::with_config`], with more flags or variables until its first restart.
    pub fn launched(toml: &str, adjust: impl FnOnce(&mut Command) -> &mut Command) -> Self {
        let folder = TempDir::new().unwrap();
        if !toml.is_empty() {
            fs::write(folder.path().join("plant.toml"), toml).unwrap();
        }
        let (process, address, channel) = launch(folder.path(), adjust);
        Self { process, channel, address, folder }
    }

    /// Ends the process without warning.
    pub fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    #[cfg(unix)]
    pub fn signal(&self, name: &str) {
        let script = format!("kill -{name} {}", self.process.id());
        assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
    }

    /// Sends SIGTERM, and waits for the process to end.
    #[cfg(unix)]
    pub async fn terminate(&mut self) -> ExitStatus {
        self.signal("TERM");
        soon(async {
            loop {
                match self.process.try_wait().unwrap() {
                    Some(status) => return status,
                    None => tokio::time::sleep(Duration::from_millis(10)).await,
                }
            }
        })
        .await
    }

    /// Kills the process if it still runs, and starts another on the same files.
    pub fn restart(&mut self) {
        self.kill();
        (self.process, self.address, self.channel) = launch(self.folder.path(), |serve| serve);
    }

    /// What it has written to standard error, over all its runs.
    pub fn log(&self) -> String {
        fs::read_to_string(log_path(self.folder.path())).unwrap_or_default()
    }

    #[cfg(target_os = "linux")]
    pub fn process_id(&self) -> u32 {
        self.process.id()
    }

    pub fn channel(&self) -> Channel {
        self.channel.clone()
    }

    pub fn orders(&self) -> OrderServiceClient<Channel> {
        OrderServiceClient::new(self.channel())
    }

    pub fn plans(&self) -> PlanServiceClient<Channel> {
        PlanServiceClient::new(self.channel())
    }

    pub fn dispatch(&self) -> DispatchServiceClient<Channel> {
        DispatchServiceClient::new(self.channel())
    }

    pub async fn submit(&self, orders: Vec<v1::Order>) -> Result<v1::SubmitOrdersResponse, Status> {
        Ok(self
            .orders()
            .submit_orders(v1::SubmitOrdersRequest { orders, ..Default::default() })
            .await?
            .into_inner())
    }

    pub async fn order(&self, id: &str) -> Result<v1::Order, Status> {
        let reply = self.orders().get_order(v1::GetOrderRequest { id: id.into() }).await?;
        Ok(reply.into_inner().order.unwrap())
    }

    pub async fn cancel(&self, id: &str) -> Result<v1::Order, Status> {
        let request = v1::CancelOrderRequest { id: id.into(), ..Default::default() };
        Ok(self.orders().cancel_order(request).await?.into_inner().order.unwrap())
    }

    /// Every page of a listing.
    pub async fn list(&self, mut request: v1::ListOrdersRequest) -> Vec<Vec<v1::Order>> {
        let mut pages = Vec::new();
        loop {
            let page = self.orders().list_orders(request.clone()).await.unwrap().into_inner();
            pages.push(page.orders);
            if page.next_page_token.is_empty() {
                return pages;
            }
            request.page_token = page.next_page_token;
        }
    }

    /// The published plan, which must fit one page.
    pub async fn plan(&self) -> v1::Plan {
        let page = self.plans().get_plan(v1::GetPlanRequest::default()).await.unwrap().into_inner();
        assert_eq!(page.next_page_token, "");
        page.plan.unwrap()
    }

    /// A plan that covers everything so far.
    pub async fn replan(&self) -> v1::Plan {
        self.plans().replan(v1::ReplanRequest {}).await.unwrap();
        self.plan().await
    }

    pub async fn report(&self, batch_id: &str, step: Step) -> Result<v1::Batch, Status> {
        let request =
            v1::ReportProgressRequest { batch_id: batch_id.into(), step: step.into(), ..Default::default() };
        Ok(self.dispatch().report_progress(request).await?.into_inner().batch.unwrap())
    }

    /// Watches over a connection of its own, as a terminal does.
    pub async fn watch(&self, station: &str) -> Streaming<v1::WatchDispatchResponse> {
        let request = v1::WatchDispatchRequest { station: station.into(), ..Default::default() };
        let mut terminal = DispatchServiceClient::connect(format!("http://{}", self.address)).await.unwrap();
        terminal.watch_dispatch(request).await.unwrap().into_inner()
    }

    /// The log from just after one revision, up to and including another.
    pub async fn events(&self, after_revision: u64, through: u64) -> Vec<v1::Event> {
        let request = v1::WatchOrdersRequest { after_revision, ..Default::default() };
        let mut stream = self.orders().watch_orders(request).await.unwrap().into_inner();
        let mut events = Vec::new();
        until(&mut stream, |message| {
            events.extend(message.events.iter().filter(|event| event.revision <= through).cloned());
            message.revision >= through
        })
        .await;
        events
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        if std::thread::panicking() {
            eprintln!("the daemon's log:\n{}", self.log());
        }
    }
}

/// The binary, with none of the settings of whoever runs the tests.
pub fn batchline() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_batchline"));
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("BATCHLINE_"))
    {
        command.env_remove(name);
    }
    command.env_remove("NOTIFY_SOCKET");
    command
}

pub fn minutes(minutes: i64) -> Option<prost_types::Duration> {
    Some(prost_types::Duration { seconds: minutes * 60, nanos: 0 })
}

pub fn order(id: &str, extrusion_minutes: i64) -> v1::Order {
    v1::Order { id: id.into(), extrusion_time: minutes(extrusion_minutes), ..Default::default() }
}

/// An order of so many racks, of 10 minutes each.
pub fn racks(id: &str, count: u32, die: &str) -> v1::Order {
    let labels = [("die".into(), die.into())].into();
    v1::Order { size: Some(count), part_size: Some(1), labels, ..order(id, 10 * i64::from(count)) }
}

/// Orders `WO-0`, `WO-1` and so on, of 5 to 11 minutes.
pub fn orders(count: i64) -> Vec<v1::Order> {
    (0..count).map(|number| order(&format!("WO-{number}"), 5 + number % 7)).collect()
}

/// Fails the test where it would otherwise hang.
pub async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(PATIENCE, future).await.expect("the daemon should have answered by now")
}

/// The first message that is wanted.
pub async fn until<T>(stream: &mut Streaming<T>, mut is_wanted: impl FnMut(&T) -> bool) -> T {
    soon(async {
        loop {
            let message = stream.message().await.unwrap().expect("the stream should stay open");
            if is_wanted(&message) {
                return message;
            }
        }
    })
    .await
}

/// Asserts that a call was refused with this code and reason.
#[track_caller]
pub fn refused<T>(result: Result<T, Status>, code: Code, reason: &str) -> Status {
    let status = result.err().expect("the call should be refused");
    let given = status.get_details_error_info().map(|info| info.reason);
    assert_eq!((status.code(), given.as_deref()), (code, Some(reason)), "{}", status.message());
    status
}

/// The fields that an INVALID_ARGUMENT names, sorted.
#[track_caller]
pub fn bad_fields<T>(result: Result<T, Status>) -> Vec<String> {
    let details = refused(result, Code::InvalidArgument, "INVALID_FIELDS").get_details_bad_request().unwrap();
    let mut fields: Vec<_> = details.field_violations.into_iter().map(|violation| violation.field).collect();
    fields.sort();
    fields
}

fn log_path(folder: &Path) -> PathBuf {
    folder.join("log")
}

fn launch(folder: &Path, adjust: impl FnOnce(&mut Command) -> &mut Command) -> (Child, String, Channel) {
    let mut command = batchline();
    command.current_dir(folder).args(["serve", "--listen", "127.0.0.1:0", "--database", "plant.db"]);
    if folder.join("plant.toml").exists() {
        command.args(["--config", "plant.toml"]);
    }
    let log = File::options().create(true).append(true).open(log_path(folder)).unwrap();
    let mut process =
        adjust(&mut command).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(log).spawn().unwrap();
    let mut line = String::new();
    let _ = BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut line);
    let Some(address) = line.trim().strip_prefix("listening on ") else {
        let _ = process.kill();
        let _ = process.wait();
        panic!("the daemon printed {line:?} and logged:\n{}", fs::read_to_string(log_path(folder)).unwrap());
    };
    let endpoint = Channel::from_shared(format!("http://{address}")).unwrap();
    (process, address.to_owned(), endpoint.timeout(PATIENCE).connect_lazy())
}
