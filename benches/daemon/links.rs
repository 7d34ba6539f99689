//! Tags through a real mosquitto, which must be on the PATH, to an extruder with 2,000 open orders.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use batchline::wire::v1::order_service_client::OrderServiceClient;
use batchline::wire::{json, v1};
use rumqttc::{AsyncClient, Event, MqttOptions, NetworkOptions, Packet, Publish, PublishOptions, QoS};
use tempfile::TempDir;
use tokio::sync::mpsc;
use tokio::time::{interval, sleep, timeout};

use crate::common::{Target, median, millis, row};
use crate::extruder::Extruder;
use crate::process::{Daemon, PATIENCE, folder};

const PLANT: Extruder = Extruder(1);
const ORDERS: u32 = 2_000;
const RACKS: usize = 200;
const NOISE_TIME: Duration = Duration::from_secs(10);
const OUTAGE: Duration = Duration::from_secs(60);

struct Broker {
    process: Child,
    port: u16,
    folder: TempDir,
}

/// A gateway, and a system that reads all that the daemon publishes, with a session that the broker keeps.
struct Peer {
    client: AsyncClient,
    messages: mpsc::UnboundedReceiver<(Instant, Publish)>,
    /// The first batch on the last list of each press.
    first_batches: BTreeMap<usize, String>,
}

#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    let mut broker = Broker::start();
    let mut peer = Peer::connect(broker.port).await;
    let daemon = Daemon::with_config(&config(broker.port));
    daemon.write("dies.csv", &PLANT.die_list());
    daemon.run(&["dies", "import", "dies.csv"]);
    daemon.submit(PLANT.orders(0..ORDERS).collect()).await;
    daemon.replan().await;
    daemon.settle().await;

    let mut counters = vec![0; PLANT.press_count() as usize];
    for press in 0..counters.len() {
        peer.send(&format!("racks-{press}"), 0, PublishOptions::at_least_once()).await;
    }
    for (name, has_counts) in
        [("from a tag to the new list", false), ("with pieces other than planned", true)]
    {
        let mut times = tag_to_list(&mut peer, &mut counters, has_counts).await;
        times.sort_unstable();
        row(&format!("{name}, median"), millis(median(times.iter().copied())), "ms", Target::None);
        row("the same at p99", millis(times[times.len() * 99 / 100 - 1]), "ms", Target::AtMost(100.0));
    }
    daemon.settle().await;

    for (name, options) in
        [("QoS 0", PublishOptions::at_most_once()), ("QoS 1", PublishOptions::at_least_once())]
    {
        let busy = tokio::select! {
            busy = daemon.cpu_time_in(NOISE_TIME) => busy,
            () = peer.make_noise(options) => unreachable!(),
        };
        let share = 100.0 * busy.div_duration_f64(NOISE_TIME);
        row(&format!("1,000 irrelevant tags a second, {name}"), share, "%", Target::AtMost(5.0));
    }

    let (missing, logged) = outage(&daemon, &mut broker, &mut peer).await;
    row("events in a minute without the broker", logged as f64, "", Target::None);
    row("those that are missing afterwards", missing as f64, "", Target::AtMost(0.0));
}

fn config(port: u16) -> String {
    let rule = |press| {
        format!(
            "[[mqtt.tags]]\nstation = 'press-{press}'\ntopic = 'plant'\ncounts = 'extrusion-finished'\n\
             value = 'values[id=racks-{press}].v'\npieces.value = 'values[id=pieces-{press}].v'\n"
        )
    };
    let rules: String = (0..PLANT.press_count()).map(rule).collect();
    format!("{}[mqtt]\nbroker = 'mqtt://127.0.0.1:{port}'\n{rules}", PLANT.config())
}

/// The presses take turns, and each rack comes while the last is still being planned for.
async fn tag_to_list(peer: &mut Peer, counters: &mut [u32], has_counts: bool) -> Vec<Duration> {
    let mut times = Vec::new();
    for turn in 0..RACKS {
        let press = turn % counters.len();
        if has_counts {
            peer.send(&format!("pieces-{press}"), fastrand::u32(90..100), PublishOptions::at_least_once())
                .await;
        }
        sleep(Duration::from_millis(fastrand::u64(100..400))).await;
        while let Ok((_, message)) = peer.messages.try_recv() {
            peer.first_batches.extend(first_batch(&message));
        }
        counters[press] += 1;
        let start = Instant::now();
        peer.send(&format!("racks-{press}"), counters[press], PublishOptions::at_least_once()).await;
        loop {
            let (arrival, message) = timeout(PATIENCE, peer.messages.recv()).await.unwrap().unwrap();
            let Some((listed, first)) = first_batch(&message) else { continue };
            let before = peer.first_batches.insert(listed, first.clone());
            if listed == press && before != Some(first) {
                times.push(arrival.saturating_duration_since(start));
                break;
            }
        }
    }
    times
}

/// The press whose list a message is, and the first batch on it.
fn first_batch(message: &Publish) -> Option<(usize, String)> {
    let topic = str::from_utf8(&message.topic).unwrap();
    let press = topic.strip_prefix("batchline/stations/press-")?.strip_suffix("/dispatch")?.parse().unwrap();
    let list: serde_json::Value = serde_json::from_slice(&message.payload).unwrap();
    Some((press, list["batches"][0]["id"].as_str()?.to_owned()))
}

/// Orders come in while the broker is away. Returns how many of the new events never arrive, and how many there are.
async fn outage(daemon: &Daemon, broker: &mut Broker, peer: &mut Peer) -> (usize, usize) {
    let latest = async || {
        let mut orders = OrderServiceClient::new(daemon.channel.clone());
        orders.list_orders(v1::ListOrdersRequest::default()).await.unwrap().into_inner().revision
    };
    broker.stop();
    let before = latest().await;
    for second in 0..OUTAGE.as_secs() as u32 {
        daemon.submit(PLANT.orders(ORDERS + second * 10..ORDERS + second * 10 + 10).collect()).await;
        sleep(Duration::from_secs(1)).await;
    }
    let mut missing: BTreeSet<_> = (before + 1..=latest().await).collect();
    let logged = missing.len();
    broker.process = Broker::launch(&broker.folder, broker.port);
    let arriving = async {
        while !missing.is_empty() {
            let (_, message) = peer.messages.recv().await.unwrap();
            if message.topic == "batchline/events" {
                missing.remove(
                    &json::parse::<v1::Event>(str::from_utf8(&message.payload).unwrap()).unwrap().revision,
                );
            }
        }
    };
    let _ = timeout(OUTAGE, arriving).await;
    (missing.len(), logged)
}

impl Broker {
    fn start() -> Self {
        let folder = folder();
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let config = format!(
            "user root\nlog_dest none\nset_tcp_nodelay true\nmax_queued_messages 0\npersistence true\n\
             persistence_location {}/\nlistener {port} 127.0.0.1\nallow_anonymous true\n",
            folder.path().display()
        );
        fs::write(folder.path().join("mosquitto.conf"), config).unwrap();
        Self { process: Self::launch(&folder, port), port, folder }
    }

    fn launch(folder: &TempDir, port: u16) -> Child {
        let process =
            Command::new("mosquitto").args(["-c", "mosquitto.conf"]).current_dir(folder).spawn().unwrap();
        let start = Instant::now();
        while TcpStream::connect(("127.0.0.1", port)).is_err() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(10));
        }
        process
    }

    /// It saves its sessions as it ends.
    fn stop(&mut self) {
        Command::new("kill").arg(self.process.id().to_string()).status().unwrap();
        self.process.wait().unwrap();
    }
}

impl Drop for Broker {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Peer {
    async fn connect(port: u16) -> Self {
        let mut options = MqttOptions::new("peer", ("127.0.0.1", port));
        let mut network = NetworkOptions::new();
        network.set_tcp_nodelay(true);
        options.set_network_options(network).set_max_packet_size(Some(1 << 20));
        options.set_clean_start(false).set_session_expiry_interval(Some(3600));
        let (client, mut events) = AsyncClient::builder(options).capacity(100).build();
        let (sender, messages) = mpsc::unbounded_channel();
        tokio::spawn(async move {
            loop {
                match events.poll().await {
                    Ok(Event::Incoming(Packet::Publish(message))) => {
                        drop(sender.send((Instant::now(), message)))
                    }
                    Ok(_) => {}
                    Err(_) => sleep(Duration::from_millis(500)).await,
                }
            }
        });
        let subscribing = client.subscribe_tracked("batchline/#", QoS::AtLeastOnce).await.unwrap();
        subscribing.wait_completion_async().await.unwrap();
        Self { client, messages, first_batches: BTreeMap::new() }
    }

    async fn send(&self, tag: &str, value: u32, options: PublishOptions) {
        let now = jiff::Timestamp::now().as_millisecond();
        let payload = serde_json::json!({ "timestamp": now, "values": [{ "id": tag, "v": value, "q": true, "t": now }] });
        self.client.publish("plant", payload.to_string(), options).await.unwrap();
    }

    /// Each tag has a message of its own, on the topic that the rules read.
    async fn make_noise(&self, options: PublishOptions) {
        let mut ticks = interval(Duration::from_millis(1));
        loop {
            ticks.tick().await;
            self.send("billet-temperature", fastrand::u32(440..480), options.clone()).await;
        }
    }
}
