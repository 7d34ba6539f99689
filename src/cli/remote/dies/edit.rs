//! `batchline dies add` and `edit`

use anyhow::{Result, ensure};

use crate::cli::remote::client::Server;
use crate::cli::shared::output::Format;
use crate::cli::view;
use crate::config::FromText;
use crate::live::Refusal;
use crate::model::{DieEdit, DieId, Span};
use crate::wire::v1::{EditDiesRequest, GetDieRequest};

#[derive(clap::Args)]
pub struct Edit {
    /// The die
    id: String,
    #[command(flatten)]
    fields: Fields,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Args)]
#[group(required = true, multiple = true)]
struct Fields {
    /// What it extrudes
    #[arg(long, value_name = "ID")]
    profile: Option<String>,
    /// Kilograms of good profile in an hour of running
    #[arg(long, value_name = "KG")]
    rate: Option<u32>,
    /// The lines that it fits, or "" for all
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    lines: Option<Vec<String>>,
    /// Its time in the die oven, such as 3h
    #[arg(long, value_name = "DURATION", value_parser = Span::from_text)]
    preheat: Option<Span>,
    /// From its last rack until it can be heated again
    #[arg(long, value_name = "DURATION", value_parser = Span::from_text)]
    turnaround: Option<Span>,
    /// The kilograms between two nitridings, or 0 if it never wears
    #[arg(long, value_name = "KG")]
    life: Option<u32>,
    /// The kilograms since its last nitriding
    #[arg(long, value_name = "KG")]
    used: Option<u32>,
    /// How long it is away for nitriding
    #[arg(long, value_name = "DURATION", value_parser = Span::from_text)]
    nitriding_time: Option<Span>,
    /// What a metre of its profile weighs
    #[arg(long, value_name = "GRAMS")]
    grams_per_metre: Option<u32>,
    /// How many pieces of its profile fill a rack
    #[arg(long, value_name = "N")]
    pieces_per_rack: Option<u32>,
}

impl Edit {
    pub async fn add(self) -> Result<()> {
        self.run(true).await
    }

    pub async fn change(self) -> Result<()> {
        self.run(false).await
    }

    async fn run(self, is_new: bool) -> Result<()> {
        let client = self.server.connect().await?;
        let plant = client.plant().await?;
        let id = DieId::from(self.id);
        let is_known = plant.die_position(id.as_str()).is_some();
        ensure!(is_known || is_new, Refusal::UnknownDie(id));
        ensure!(
            !(is_known && is_new),
            "there is a die {id:?} already; change it with `dies edit`, or choose another id"
        );
        let list = DieEdit::from(self.fields).into_list(id.clone(), &plant);
        client.dies().edit_dies(EditDiesRequest::from(&list)).await?;
        let reply = client.dies().get_die(GetDieRequest { id: id.to_string() }).await?.into_inner();
        self.format.print(&reply.die.unwrap_or_default(), |die| view::die::print(die, &client.clock))
    }
}

impl From<Fields> for DieEdit {
    fn from(fields: Fields) -> Self {
        let named =
            |lines: Vec<String>| lines.into_iter().filter(|id| !id.is_empty()).map(Into::into).collect();
        Self {
            profile: fields.profile.map(Into::into),
            lines: fields.lines.map(named),
            rate: fields.rate,
            preheat: fields.preheat,
            turnaround: fields.turnaround,
            life: fields.life,
            used: fields.used,
            nitriding_time: fields.nitriding_time,
            grams_per_metre: fields.grams_per_metre,
            pieces_per_rack: fields.pieces_per_rack,
        }
    }
}
