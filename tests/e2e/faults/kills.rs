//! Kills the daemon under load, again and again, and checks the history. `tests/soak` runs it for longer.

use std::cell::{Cell, RefCell};
use std::process::Stdio;
use std::time::{Duration, SystemTime};

use batchline::wire::v1::die_service_client::DieServiceClient;
use batchline::wire::v1::dispatch_service_client::DispatchServiceClient;
use batchline::wire::v1::order_service_client::OrderServiceClient;
use batchline::wire::v1::plan_service_client::PlanServiceClient;
use batchline::wire::v1::{self, Step};
use fastrand::Rng;
use futures_util::future::{FutureExt, join_all};
use tonic::transport::Channel;
use tonic::{Code, Status};

use super::dies;
use super::history::{Answer, Call, History, Pieces};
use crate::harness::{Daemon, PLANT, SHOP, batchline, order, racks, soon};

const MES_CLIENTS: usize = 6;
/// Beyond this many orders that may be open, clients only cancel, so that a long run does not slow down.
const BACKLOG: usize = 60;
const STEPS: [Step; 5] =
    [Step::ExtrusionStarted, Step::Departed, Step::AgingStarted, Step::AgingFinished, Step::TruckReturned];

type DrawOrder = fn(&str, &mut Rng) -> v1::Order;

/// The clients of one daemon, from its start to its death.
struct Load<'a> {
    channel: Channel,
    draw_order: DrawOrder,
    history: &'a RefCell<History>,
    backlog: &'a RefCell<Vec<String>>,
    killed: Cell<bool>,
}

#[tokio::test]
async fn kills_under_load_break_no_promise_in_the_papers_plant() {
    let config = format!("[planner]\ndebounce = \"5ms\"\ntime_limit = \"10ms\"\n{PLANT}");
    kill_under_load(&config, |id, rng| order(id, rng.i64(3..15))).await;
}

#[tokio::test]
async fn kills_under_load_break_no_promise_in_a_press_shop() {
    kill_under_load(SHOP, |id, rng| v1::Order {
        recipe: rng.choice(["T5", "T5", "T6"]).unwrap().into(),
        ..racks(id, rng.u32(1..=3), rng.choice(["D-1", "D-2"]).unwrap())
    })
    .await;
}

#[tokio::test]
async fn kills_under_load_break_no_promise_in_an_extruder() {
    kill_under_load(&dies::config(SHOP), |id, rng| v1::Order {
        id: id.into(),
        recipe: "T5".into(),
        profile: rng.choice(["angle", "tube"]).unwrap().into(),
        pieces: rng.u32(5..30),
        cut_length: 6000,
        ..Default::default()
    })
    .await;
}

async fn kill_under_load(config: &str, draw_order: DrawOrder) {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (kills, seed) = (setting("SOAK_KILLS", 5), setting("SOAK_SEED", 7));
    let mut rng = Rng::with_seed(seed);
    let mut daemon = Daemon::with_config(config);
    let (history, backlog) = Default::default();
    for _ in 0..kills {
        let load = Load {
            channel: daemon.channel(),
            draw_order,
            history: &history,
            backlog: &backlog,
            killed: Cell::new(false),
        };
        load.run_until_killed(&mut daemon, &mut rng).await;
        kill_during_recovery(&daemon, &mut rng).await;
        daemon.restart();
    }

    let mut history = history.into_inner();
    let orders = daemon.list(v1::ListOrdersRequest { page_size: 1000, ..Default::default() }).await.concat();
    history.orders = orders.iter().map(|order| (order.id.clone(), order.state())).collect();
    for order in orders.iter().filter(|order| order.pieces > 0) {
        let (ordered, output) = (order.pieces, order.output.unwrap_or_default());
        let racks = dies::made_racks(&daemon, order).await;
        history.pieces.insert(order.id.clone(), Pieces { ordered, output, racks });
    }
    history.log = daemon.events(0, super::listing(&daemon).await.1).await;
    let count = |wanted| history.calls.iter().filter(|(_, answer)| *answer == wanted).count();
    let [acknowledged, refused, cut_off] = [Answer::Acknowledged, Answer::Refused, Answer::None].map(count);
    let (events, watched) = (history.log.len(), history.watched.len());
    println!(
        "seed {seed}, {kills} kills: {acknowledged} calls acknowledged, {refused} refused, {cut_off} cut off; \
         {events} events, {watched} watched"
    );
    assert_eq!(history.breaches(), [].into());
    assert!(cut_off > 0 && watched > 0, "the kills should have come under load");
}

impl Load<'_> {
    /// The seed fixes the choices. How the calls interleave is left to chance.
    async fn run_until_killed(&self, daemon: &mut Daemon, rng: &mut Rng) {
        let mut clients = vec![
            self.report(rng.fork()).boxed_local(),
            self.watch_log().boxed_local(),
            self.watch_station("line-1").boxed_local(),
            self.watch_station("oven-1").boxed_local(),
        ];
        clients.extend((0..MES_CLIENTS).map(|_| self.submit_and_cancel(rng.fork()).boxed_local()));
        let clients = clients.into_iter().map(async |client| {
            let outcome = client.await;
            assert!(self.killed.get(), "a client of a living daemon failed: {outcome:?}");
        });
        let (first, calls) = (self.history.borrow().calls.len(), rng.usize(20..120));
        let has_had_load = || {
            let made = &self.history.borrow().calls[first..];
            made.len() >= calls
                && made.iter().any(|it| matches!(it, (Call::Report(..), Answer::Acknowledged)))
        };
        let killer = async {
            while !has_had_load() {
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
            std::thread::sleep(Duration::from_micros(rng.u64(..3000)));
            self.killed.set(true);
            daemon.kill();
        };
        soon(async { tokio::join!(join_all(clients), killer) }).await;
    }

    async fn submit_and_cancel(&self, mut rng: Rng) -> Result<(), Status> {
        let mut service = OrderServiceClient::new(self.channel.clone());
        while !self.killed.get() {
            let open = self.backlog.borrow().len();
            if rng.usize(..BACKLOG) < open {
                let id = self.backlog.borrow_mut().swap_remove(rng.usize(..open));
                let request = v1::CancelOrderRequest { id: id.clone(), ..Default::default() };
                let outcome = self.record(Call::Cancel(id.clone()), service.cancel_order(request)).await;
                outcome.inspect_err(|_| self.backlog.borrow_mut().push(id))?;
            } else {
                let call = self.history.borrow().calls.len();
                let ids: Vec<_> = (0..rng.u8(1..=4)).map(|part| format!("{call}-{part}")).collect();
                let orders = ids.iter().map(|id| (self.draw_order)(id, &mut rng)).collect();
                self.backlog.borrow_mut().extend(ids.clone());
                self.record(
                    Call::Submit(ids),
                    service.submit_orders(v1::SubmitOrdersRequest { orders, ..Default::default() }),
                )
                .await?;
            }
        }
        Ok(())
    }

    async fn report(&self, mut rng: Rng) -> Result<(), Status> {
        let mut plans = PlanServiceClient::new(self.channel.clone());
        while !self.killed.get() {
            let plan = plans.get_plan(v1::GetPlanRequest::default()).await?.into_inner().plan.unwrap();
            self.observe("plan", plan.revision, &plan.batches);
            self.history.borrow_mut().misplanned_dies.extend(dies::misplanned_die(&plan.batches));
            if let Some(batch) = rng.choice(plan.batches.iter().take(3)).filter(|_| !self.killed.get()) {
                let has_die = batch.parts.iter().any(|part| !part.die.is_empty());
                match rng.u8(..8) {
                    0 if has_die => self.fail_die(&batch.parts[0].die).await?,
                    1..4 if has_die => self.count(&batch.id).await?,
                    _ => self.take_step(&batch.id, rng.choice(STEPS).unwrap()).await?,
                }
            }
        }
        Ok(())
    }

    async fn take_step(&self, batch_id: &str, step: Step) -> Result<(), Status> {
        let request =
            v1::ReportProgressRequest { batch_id: batch_id.into(), step: step.into(), ..Default::default() };
        let mut service = DispatchServiceClient::new(self.channel.clone());
        self.record(Call::Report(batch_id.into(), step), service.report_progress(request)).await
    }

    async fn count(&self, batch_id: &str) -> Result<(), Status> {
        let pieces = dies::count_of(batch_id);
        let request = v1::ReportProgressRequest {
            batch_id: batch_id.into(),
            step: Step::ExtrusionFinished.into(),
            pieces: Some(pieces),
            ..Default::default()
        };
        let mut service = DispatchServiceClient::new(self.channel.clone());
        self.record(Call::Count(batch_id.into(), pieces), service.report_progress(request)).await
    }

    /// It is back so soon that the stations still have something to report.
    async fn fail_die(&self, id: &str) -> Result<(), Status> {
        let reason = format!("call {}", self.history.borrow().calls.len());
        let end_time = Some((SystemTime::now() + Duration::from_secs(2)).into());
        let request = v1::TakeDieDownRequest { id: id.into(), end_time, reason: reason.clone() };
        let mut service = DieServiceClient::new(self.channel.clone());
        self.record(Call::DieDown(reason), service.take_die_down(request)).await
    }

    async fn watch_log(&self) -> Result<(), Status> {
        let after_revision = self.history.borrow().watched.last().map_or(0, |event| event.revision);
        let request = v1::WatchOrdersRequest { after_revision, ..Default::default() };
        let mut stream =
            OrderServiceClient::new(self.channel.clone()).watch_orders(request).await?.into_inner();
        while let Some(message) = stream.message().await? {
            self.history.borrow_mut().watched.extend(message.events);
        }
        Ok(())
    }

    async fn watch_station(&self, station: &'static str) -> Result<(), Status> {
        let request = v1::WatchDispatchRequest { station: station.into(), ..Default::default() };
        let mut stream =
            DispatchServiceClient::new(self.channel.clone()).watch_dispatch(request).await?.into_inner();
        while let Some(list) = stream.message().await? {
            self.observe(station, list.revision, &list.batches);
        }
        Ok(())
    }

    fn observe(&self, observer: &'static str, revision: u64, batches: &[v1::Batch]) {
        let mut history = self.history.borrow_mut();
        history.revisions.entry(observer).or_default().push(revision);
        for batch in batches {
            history.racks.extend((!batch.parts.is_empty()).then(|| batch.id.clone()));
            let trip = batches.iter().filter(|other| !batch.trip.is_empty() && other.trip == batch.trip);
            let load: Vec<_> =
                batches.iter().filter(|other| !batch.load.is_empty() && other.load == batch.load).collect();
            if trip.count() > 2 || load.len() > 4 || load.iter().any(|other| other.recipe != batch.recipe) {
                history
                    .impossible_runs
                    .push(format!("{} or {} at revision {revision}", batch.trip, batch.load));
            }
            history
                .batches
                .entry(batch.id.clone())
                .or_default()
                .insert(batch.order_ids.iter().cloned().collect());
        }
    }

    /// Fails only if there was no answer. Clients race, so some refusals are to be expected.
    async fn record<T>(
        &self,
        call: Call,
        reply: impl Future<Output = Result<T, Status>>,
    ) -> Result<(), Status> {
        let index = self.history.borrow().calls.len();
        self.history.borrow_mut().calls.push((call, Answer::None));
        let answer = match reply.await {
            Ok(_) => Answer::Acknowledged,
            Err(status)
                if matches!(status.code(), Code::NotFound | Code::FailedPrecondition | Code::Aborted) =>
            {
                Answer::Refused
            }
            Err(status) => return Err(status),
        };
        self.history.borrow_mut().calls[index].1 = answer;
        Ok(())
    }
}

/// A second kill, at some point of the start that follows the first.
async fn kill_during_recovery(daemon: &Daemon, rng: &mut Rng) {
    let mut command = batchline();
    command.args(["serve", "--listen", "127.0.0.1:0", "--database", "plant.db", "--config", "plant.toml"]);
    let mut process =
        command.current_dir(&daemon.folder).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    tokio::time::sleep(Duration::from_millis(rng.u64(..80))).await;
    process.kill().unwrap();
    process.wait().unwrap();
}
