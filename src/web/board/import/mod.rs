//! Orders or a die list from an uploaded spreadsheet: first a preview, then all of it or nothing.

mod changes;
mod preview;
mod settings;

use std::fmt::Display;
use std::str::FromStr;

use axum::body::Bytes;
use axum::extract::multipart::MultipartError;
use axum::extract::{Multipart, State};
use axum::http::StatusCode;
use axum::response::Html;
use maud::html;

use crate::daemon::{Error, Handle, now};
use crate::live::{Command, ImportChoices, Missing, Refusal};
use crate::model::limits::ORDERS_PER_CALL;
use crate::sheet::{self, Contents, Destination, Fault, Faults, Layout, Outline};
use crate::web::fields::Fields;
use crate::web::{Actor, Failure, PageClock};

use super::words;

pub use settings::fields;

/// The largest file, and room for the other fields.
pub const LARGEST_UPLOAD: usize = sheet::limits::FILE_BYTES + (64 << 10);

const OUTDATED: &str = "The orders have changed since the preview, so nothing was imported. \
                        The preview now shows what the file would do.";

const SHARED: &str = "Other planners, scripts and the watched folder may be using it.";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Preview,
    Import,
}

struct Upload {
    file: Bytes,
    fields: Fields,
    layout: Layout,
}

pub async fn preview(State(daemon): State<Handle>, form: Multipart) -> Result<Html<String>, Failure> {
    let upload = Upload::receive(&daemon, form).await?;
    let state = daemon.snapshot();
    let (outline, read) = upload.read(&daemon).await?;
    let verdict = match read {
        Ok(mut contents) => {
            match daemon.rehearse(upload.command(&daemon, &mut contents, Stage::Preview).await?).await {
                Ok((_, outcome)) => {
                    let changes = changes::of(&contents, &outcome, upload.missing()?);
                    preview::understood(&contents, changes, &PageClock::new(state.plant(), now()))
                }
                Err(error) => preview::refused(&located(error, &contents)?),
            }
        }
        Err(faults) => preview::refused(&faults),
    };
    let settings = settings::controls(upload.fields.text("layout"), &upload.layout, &outline, state.plant());
    Ok(Html(html! { (settings) (verdict) }.into_string()))
}

pub async fn submit(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    form: Multipart,
) -> Result<String, Failure> {
    let upload = Upload::receive(&daemon, form).await?;
    let mut contents = upload.read(&daemon).await?.1.map_err(refusal)?;
    let before = daemon.snapshot().counters().orders;
    let command = upload.command(&daemon, &mut contents, Stage::Import).await?;
    let (after, outcome) = match daemon.carry_out(command, actor).await {
        Ok(done) => done,
        Err(Error::Refused(doubt @ Refusal::ManyMissing { .. })) => {
            return Err(Failure::question(format!("Careful: {doubt}.\nImport it all the same?")));
        }
        Err(Error::Refused(Refusal::PreviewOutdated)) => {
            return Err(Failure::new(StatusCode::CONFLICT, OUTDATED));
        }
        Err(error) => return Err(refusal(located(error, &contents)?)),
    };
    let orders = match (contents, upload.missing()?) {
        (Contents::Dies(_), _) => return Ok(format!("Imported the die list: {}", outcome.dies.summary())),
        (Contents::Orders(_), Some(missing)) => {
            return Ok(format!("Imported: {}", outcome.import.summary(missing)));
        }
        (Contents::Orders(import), None) => import.orders,
    };
    let records = orders.iter().filter_map(|order| after.order(&order.id));
    let new = records.filter(|record| record.sequence > before).count();
    Ok(match orders.len() - new {
        0 => format!("Imported {}.", words::orders(new)),
        known => format!("Imported {}, and passed over {known} already there.", words::orders(new)),
    })
}

pub async fn save_layout(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    form: Multipart,
) -> Result<String, Failure> {
    let Upload { fields, layout, .. } = Upload::receive(&daemon, form).await?;
    let name =
        Some(fields.text("name")).filter(|name| !name.is_empty()).unwrap_or(fields.text("layout")).to_owned();
    let settings = layout.pairs();
    if fields.is_ticked("ask")
        && daemon.snapshot().layouts().get(&name).is_some_and(|known| *known != settings)
    {
        return Err(Failure::question(format!("Replace the layout {name}? {SHARED}")));
    }
    daemon.execute(Command::SetLayout { name: name.clone(), settings: Some(settings) }, actor).await?;
    Ok(format!("Saved the layout {name}."))
}

pub async fn delete_layout(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    form: Multipart,
) -> Result<String, Failure> {
    let fields = Upload::receive(&daemon, form).await?.fields;
    let name = fields.text("layout").to_owned();
    if fields.is_ticked("ask") {
        return Err(Failure::question(format!("Delete the layout {name}? {SHARED}")));
    }
    daemon.execute(Command::SetLayout { name: name.clone(), settings: None }, actor).await?;
    Ok(format!("Deleted the layout {name}."))
}

impl Upload {
    async fn receive(daemon: &Handle, mut form: Multipart) -> Result<Self, Failure> {
        let mut file = Bytes::new();
        let mut pairs = Vec::new();
        while let Some(field) = form.next_field().await.map_err(unreadable)? {
            match field.name().unwrap_or_default().to_owned() {
                name if name == "file" => file = field.bytes().await.map_err(unreadable)?,
                name => pairs.push((name, field.text().await.map_err(unreadable)?)),
            }
        }
        let fields = Fields::new(pairs);
        Ok(Self { layout: settings::read(&fields, &daemon.snapshot())?, file, fields })
    }

    async fn read(&self, daemon: &Handle) -> Result<(Outline, Result<Contents, Faults>), Failure> {
        let file = self.file.clone();
        let wanted = self.choice("content")?;
        let options = self.layout.options()?;
        let state = daemon.snapshot();
        let read = move || {
            sheet::read_with_outline(
                &file,
                wanted,
                &options,
                Destination::plant(state.plant(), ORDERS_PER_CALL),
            )
        };
        Ok(tokio::task::spawn_blocking(read).await.map_err(Error::from)?)
    }

    /// What becomes of missing orders, if the file is to update the book.
    fn missing(&self) -> Result<Option<Missing>, Failure> {
        self.choice("update")
    }

    fn choice<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>, Failure> {
        let choice = Some(self.fields.text(name)).filter(|choice| !choice.is_empty());
        let choice = choice.map(str::parse::<T>).transpose();
        choice.map_err(|why| Failure::new(StatusCode::UNPROCESSABLE_ENTITY, why))
    }

    /// A die list always updates the plant, and orders do on request.
    async fn command(
        &self,
        daemon: &Handle,
        contents: &mut Contents,
        stage: Stage,
    ) -> Result<Command, Failure> {
        let held = self.fields.is_ticked("held");
        let missing = self.missing()?;
        let choices = ImportChoices {
            file_wins: self.fields.is_ticked("file_wins"),
            asks_first: stage == Stage::Import && self.fields.is_ticked("ask"),
            shown: self.choice("shown")?.filter(|_| stage == Stage::Import),
            ..ImportChoices::new(held, missing.unwrap_or(Missing::Keep))
        };
        let import = match (contents, missing) {
            (Contents::Orders(import), None) => import,
            (contents, _) => return Ok(contents.update(choices)),
        };
        let known =
            daemon.records(&Vec::from_iter(import.orders.iter().map(|order| order.id.clone()))).await?;
        import.keep_first_readings(
            known.iter().map(|record| (&*record.order, record.accepted_at)),
            daemon.snapshot().plant(),
        );
        let unknown = import.unknown;
        let similar_ids = import.similar_ids;
        Ok(Command::Submit { orders: import.orders.clone(), held, unknown, similar_ids })
    }
}

/// The cells that the daemon's refusal is about.
fn located(error: Error, contents: &Contents) -> Result<Faults, Error> {
    match error {
        Error::Refused(Refusal::Invalid(found) | Refusal::OrdersDiffer(found)) => {
            Ok(contents.locate_all(&found))
        }
        error => Err(error),
    }
}

/// Names the dialog's control where the command line would name a flag.
fn explain(fault: &Fault) -> String {
    let remedy = fault.setting.map(|it| format!("; settle it with {}", settings::control_of(it)));
    format!("{}{}", Fault { setting: None, ..fault.clone() }, remedy.unwrap_or_default())
}

fn refusal(Faults(faults): Faults) -> Failure {
    let lines: Vec<_> = faults.iter().map(explain).collect();
    Failure::new(StatusCode::UNPROCESSABLE_ENTITY, format!("Nothing was imported:\n{}", lines.join("\n")))
}

fn unreadable(error: MultipartError) -> Failure {
    let message = match error.status() {
        StatusCode::PAYLOAD_TOO_LARGE => {
            format!("The file is larger than {} MiB; split it.", sheet::limits::FILE_BYTES >> 20)
        }
        _ => format!("The upload broke off ({}); try again.", error.body_text()),
    };
    Failure::new(error.status(), message)
}
