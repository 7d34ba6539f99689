//! Dies on a running plant: their calls and commands, their pages, and a press's terminal.

mod list;
mod press;
mod rates;
mod shop;

use batchline::wire::v1;
use batchline::wire::v1::die_service_client::DieServiceClient;
use tonic::transport::Channel;

use crate::harness::Daemon;
use crate::press_shop::squeezed;
use crate::shell::{Run, client};

/// Two presses, of which `east` has the die `angle-1` on. A rack of 100 pieces weighs 600 kg and takes half an hour.
const PLANT: &str = r#"
[planner]
objective = "cost"
debounce = "5ms"
time_limit = "20ms"

[plant]
tolerance = "5%"
die_defaults = { preheat = "1h", turnaround = "8h", nitriding_time = "48h" }
lines = [
  { id = "east", initial_labels = { die = "angle-1" }, changeovers = [{ label = "die", time = "5m", cost = 50 }] },
  { id = "west", changeovers = [{ label = "die", time = "5m", cost = 50 }] },
]
ovens = [{ id = "oven", capacity = 8, shared = true }]
recipes = [{ id = "T6", aging_time = "2h" }]
"#;

impl Daemon {
    pub fn dies(&self) -> DieServiceClient<Channel> {
        DieServiceClient::new(self.channel())
    }

    /// What a command prints, with single spaces.
    #[track_caller]
    fn says(&self, arguments: &str) -> String {
        squeezed(&client(self, arguments).run().text())
    }

    /// The racks of an order that have yet to start, in turn: each with its id, its die and its pieces.
    async fn racks_of(&self, order: &str) -> Vec<(String, String, u32)> {
        let mut batches = self.replan().await.batches;
        batches.retain(|batch| batch.order_ids == [order] && batch.progress.is_empty());
        batches.sort_by_key(|batch| batch.setup_start.map(|time| time.seconds));
        batches.into_iter().map(|it| (it.id, it.parts[0].die.clone(), it.parts[0].pieces)).collect()
    }

    async fn pieces_left_of(&self, order: &str) -> Vec<u32> {
        self.racks_of(order).await.into_iter().map(|(.., pieces)| pieces).collect()
    }

    /// Starts the next rack of an order, and returns its id.
    async fn start_rack(&self, order: &str) -> String {
        let (id, ..) = self.racks_of(order).await.remove(0);
        self.report(&id, v1::Step::ExtrusionStarted).await.unwrap();
        id
    }
}

/// A plant with two copies for `east` of an angle, and one die for `west` of a tube.
fn extruder() -> Daemon {
    let daemon = Daemon::with_config(PLANT);
    add_dies(|arguments| drop(daemon.says(arguments)));
    daemon
}

fn add_dies(run: impl Fn(&str)) {
    let profile = "--grams-per-metre 1000 --pieces-per-rack 100";
    run(&format!("dies add angle-1 --profile angle {profile} --rate 1200 --lines east --life 5000"));
    run("dies add angle-2 --profile angle --rate 1200 --lines east");
    run(&format!("dies add tube-1 --profile tube {profile} --rate 1200 --lines west --life 1000"));
}

fn order_of(id: &str, profile: &str, pieces: u32) -> String {
    format!("orders submit --id {id} --profile {profile} --pieces {pieces} --cut-length 6000")
}
