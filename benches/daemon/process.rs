//! A daemon in a process and a folder of its own.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use batchline::wire::v1;
use batchline::wire::v1::dispatch_service_client::DispatchServiceClient;
use batchline::wire::v1::order_service_client::OrderServiceClient;
use batchline::wire::v1::plan_service_client::PlanServiceClient;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};
use sqlx::{ConnectOptions, SqliteConnection};
use tempfile::TempDir;
use tonic::transport::{Channel, Endpoint};

use crate::common::megabytes;
use crate::plants::Plant;

/// Whatever takes longer has failed, and ends the run.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// Dropping it kills the process and removes its files.
pub struct Daemon {
    process: Child,
    pub endpoint: Endpoint,
    pub channel: Channel,
    folder: TempDir,
}

impl Daemon {
    /// A daemon that searches once for each piece of news, so that it soon comes to rest.
    pub fn start(plant: &Plant) -> Self {
        Self::with_config(&format!("planner.cpu_share = '0%'\n{}", plant.config()))
    }

    pub fn with_config(toml: &str) -> Self {
        let folder = folder();
        fs::write(folder.path().join("plant.toml"), toml).unwrap();
        let (process, endpoint) = launch(folder.path());
        Self { process, channel: endpoint.connect_lazy(), endpoint, folder }
    }

    /// Runs SQL on the daemon's file while it is stopped.
    pub async fn restart_after(&mut self, sql: &'static str) {
        self.kill();
        let mut database = self.database().await;
        sqlx::raw_sql(sql).execute(&mut database).await.unwrap();
        sqlx::Connection::close(database).await.unwrap();
        (self.process, self.endpoint) = launch(self.folder.path());
        self.channel = self.endpoint.connect_lazy();
    }

    /// Runs a command of the binary in the daemon's folder, and returns what it prints.
    pub fn run(&self, words: &[&str]) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_batchline"));
        command
            .args(words)
            .current_dir(self.folder.path())
            .env("BATCHLINE_SERVER", self.endpoint.uri().to_string());
        let output = command.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    pub fn plans(&self) -> PlanServiceClient<Channel> {
        PlanServiceClient::new(self.channel.clone())
    }

    pub async fn database(&self) -> SqliteConnection {
        connect(self.folder.path()).await
    }

    pub async fn submit(&self, orders: Vec<v1::Order>) {
        for orders in orders.chunks(1_000) {
            submit(&self.channel, orders.to_vec()).await;
        }
    }

    pub async fn replan(&self) {
        self.plans().replan(v1::ReplanRequest {}).await.unwrap();
    }

    /// The batches of every page of the plan.
    pub async fn batches(&self) -> Vec<v1::Batch> {
        let (mut request, mut batches) = (v1::GetPlanRequest::default(), Vec::new());
        loop {
            let page = self.plans().get_plan(request.clone()).await.unwrap().into_inner();
            batches.extend(page.plan.unwrap().batches);
            if page.next_page_token.is_empty() {
                return batches;
            }
            request.page_token = page.next_page_token;
        }
    }

    pub async fn report(&self, batch_id: &str, step: v1::Step) {
        let request =
            v1::ReportProgressRequest { batch_id: batch_id.into(), step: step.into(), ..Default::default() };
        DispatchServiceClient::new(self.channel.clone()).report_progress(request).await.unwrap();
    }

    /// Waits until the daemon has stopped planning.
    pub async fn settle(&self) {
        let (start, mut busy_at) = (Instant::now(), Instant::now());
        while busy_at.elapsed() < Duration::from_secs(1) {
            if self.cpu_time_in(Duration::from_millis(500)).await > Duration::from_millis(20) {
                busy_at = Instant::now();
            }
            assert!(start.elapsed() < 3 * PATIENCE, "the daemon never came to rest");
        }
    }

    pub async fn cpu_time_in(&self, period: Duration) -> Duration {
        let before = self.cpu_time();
        tokio::time::sleep(period).await;
        self.cpu_time() - before
    }

    pub fn resident_megabytes(&self) -> f64 {
        megabytes(self.process.id(), "VmRSS").unwrap()
    }

    pub fn peak_megabytes(&self) -> f64 {
        megabytes(self.process.id(), "VmHWM").unwrap()
    }

    /// Fields 14 and 15 are the time in the program and in the kernel, in hundredths of a second.
    fn cpu_time(&self) -> Duration {
        let fields = fs::read_to_string(format!("/proc/{}/stat", self.process.id())).unwrap();
        let ticks = fields.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u32>().unwrap());
        Duration::from_millis(10) * ticks.sum::<u32>()
    }

    fn kill(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Under `target`, since the system's folder for such files may be in memory.
pub fn folder() -> TempDir {
    TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap()
}

/// As durable as the daemon's own connection.
pub async fn connect(folder: &Path) -> SqliteConnection {
    let options = SqliteConnectOptions::new().filename(folder.join("plant.db")).create_if_missing(true);
    let options = options.journal_mode(SqliteJournalMode::Wal).synchronous(SqliteSynchronous::Full);
    options.pragma("fullfsync", "ON").connect().await.unwrap()
}

pub async fn submit(channel: &Channel, orders: Vec<v1::Order>) {
    let (count, request) = (orders.len(), v1::SubmitOrdersRequest { orders, ..Default::default() });
    let reply = OrderServiceClient::new(channel.clone()).submit_orders(request).await.unwrap();
    assert_eq!(reply.get_ref().created_count as usize, count);
}

fn launch(folder: &Path) -> (Child, Endpoint) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_batchline"));
    command.args(["serve", "--listen", "127.0.0.1:0", "--database", "plant.db", "--config", "plant.toml"]);
    command.current_dir(folder).env("BATCHLINE_LOG", "warn").stdout(Stdio::piped());
    let (mut process, mut line) = (command.spawn().unwrap(), String::new());
    BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    let address = line.trim().strip_prefix("listening on ").unwrap();
    (process, Endpoint::from_shared(format!("http://{address}")).unwrap().timeout(PATIENCE))
}

pub async fn timed<T>(call: impl Future<Output = T>) -> Duration {
    let start = Instant::now();
    call.await;
    start.elapsed()
}
