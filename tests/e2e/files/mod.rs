//! A die list and an order book in pieces, on every way into the plant.

mod board;
mod commands;
mod folder;
mod init;
mod misreads;
mod updates;
mod workbooks;
mod writers;

use std::fs;

use batchline::wire::v1;

use crate::harness::Daemon;

const EXTRUDER: &str = r#"
planner = { debounce = "5ms", time_limit = "10ms" }
plant.die_defaults = { efficiency = "75%" }
plant.lines = [{ id = "P7" }, { id = "P9" }]
plant.ovens = [{ id = "oven-1", capacity = 8, shared = true }]
plant.recipes = [
  { id = "soft", grades = ["*-T5"], aging_time = "3h" },
  { id = "hard", grades = ["*-T6"], aging_time = "6h" },
]
"#;

/// At 75%, 0.5 kg/m × 2 cavities × 20 m/min give 900 kg/h, and 2 kg/m × 15 m/min give 1,350.
const DIES: &str = "Die;Profile;Press;Cavities;kg/m;Exit speed (m/min);Pieces per rack;Status
A-1;A;P7;2;0,5;20;100;Ready
A-2;A;P7,P9;2;0,5;20;100;Ready
B-1;B;P9;1;2,0;15;40;Ready
";
const NEW_DIE: &str = "C-1;C;P7;1;1,0;20;50;Ready\n";

const BOOK: &str = "Order;Item;Profile;Alloy-Temper;Pieces;Cut length (mm);Ship date
71;10;A;6060-T5;250;6000;15.01.2099
71;20;B;6082-T6;40;6000;16.01.2099
";
/// Row 4 of a book that ends with it.
const ORDER_OF_NEW_PROFILE: &str = "72;10;C;6060-T5;50;6000;16.01.2099\n";

impl Daemon {
    /// Writes a file beside the config, and gives its path.
    fn file(&self, name: &str, text: &str) -> String {
        let path = self.folder.path().join(name);
        fs::write(&path, text).unwrap();
        path.display().to_string()
    }

    async fn unplanned_ids(&self) -> Vec<String> {
        self.replan().await.unplanned.into_iter().map(|order| order.order_id).collect()
    }

    async fn die(&self, id: &str) -> Option<v1::Die> {
        let mut plants = v1::plant_service_client::PlantServiceClient::new(self.channel());
        let plant = plants.get_plant(v1::GetPlantRequest {}).await.unwrap().into_inner().plant.unwrap();
        plant.dies.into_iter().find(|die| die.id == id)
    }
}
