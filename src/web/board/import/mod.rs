//! Orders from an uploaded spreadsheet: first a preview, then all of them or none.

mod preview;
mod settings;

use axum::body::Bytes;
use axum::extract::multipart::MultipartError;
use axum::extract::{Multipart, State};
use axum::http::StatusCode;
use axum::response::Html;
use maud::html;

use crate::daemon::{Error, Handle, now};
use crate::live::{Command, Missing, Refusal};
use crate::model::limits::ORDERS_PER_CALL;
use crate::sheet::{self, Destination, Fault, Faults, Import, Layout, Outline};
use crate::web::fields::Fields;
use crate::web::{Actor, Failure, PageClock};

use super::words;

pub use settings::fields;

/// The largest file, and room for the other fields.
pub const LARGEST_UPLOAD: usize = sheet::limits::FILE_BYTES + (64 << 10);

struct Upload {
    file: Bytes,
    fields: Fields,
    layout: Layout,
}

pub async fn preview(State(daemon): State<Handle>, form: Multipart) -> Result<Html<String>, Failure> {
    let (upload, state) = (Upload::receive(&daemon, form).await?, daemon.snapshot());
    let (outline, read) = upload.read(&daemon).await?;
    let verdict = match read {
        Ok(mut import) => match daemon.rehearse(upload.command(&daemon, &mut import).await?).await {
            Ok((_, outcome)) => preview::understood(
                &import,
                upload.missing()?.map(|it| (&outcome.import, it)),
                &PageClock::new(state.plant(), now()),
            ),
            Err(error) => preview::refused(&located(error, &import)?),
        },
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
    let mut import = upload.read(&daemon).await?.1.map_err(refusal)?;
    let (before, command) =
        (daemon.snapshot().counters().orders, upload.command(&daemon, &mut import).await?);
    let (after, outcome) = match daemon.carry_out(command, actor).await {
        Ok(done) => done,
        Err(error) => return Err(refusal(located(error, &import)?)),
    };
    let new = import
        .orders
        .iter()
        .filter_map(|order| after.order(&order.id))
        .filter(|record| record.sequence > before)
        .count();
    Ok(match (upload.missing()?, import.orders.len() - new) {
        (Some(missing), _) => format!("Imported: {}", outcome.import.summary(missing)),
        (None, 0) => format!("Imported {}.", words::orders(new)),
        (None, known) => format!("Imported {}, and passed over {known} already there.", words::orders(new)),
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
    daemon.execute(Command::SetLayout { name: name.clone(), settings: Some(layout.pairs()) }, actor).await?;
    Ok(format!("Saved the layout {name}."))
}

pub async fn delete_layout(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    form: Multipart,
) -> Result<String, Failure> {
    let name = Upload::receive(&daemon, form).await?.fields.text("layout").to_owned();
    daemon.execute(Command::SetLayout { name: name.clone(), settings: None }, actor).await?;
    Ok(format!("Deleted the layout {name}."))
}

impl Upload {
    async fn receive(daemon: &Handle, mut form: Multipart) -> Result<Self, Failure> {
        let (mut file, mut pairs) = (Bytes::new(), Vec::new());
        while let Some(field) = form.next_field().await.map_err(unreadable)? {
            match field.name().unwrap_or_default().to_owned() {
                name if name == "file" => file = field.bytes().await.map_err(unreadable)?,
                name => pairs.push((name, field.text().await.map_err(unreadable)?)),
            }
        }
        let fields = Fields::new(pairs);
        Ok(Self { layout: settings::read(&fields, &daemon.snapshot())?, file, fields })
    }

    async fn read(&self, daemon: &Handle) -> Result<(Outline, Result<Import, Faults>), Failure> {
        let (file, options, state) = (self.file.clone(), self.layout.options()?, daemon.snapshot());
        let read = move || {
            let (outline, _) = sheet::read_with_outline(
                &file,
                None,
                &options,
                Destination::plant(state.plant(), ORDERS_PER_CALL),
            );
            (outline, sheet::read(&file, &options, Destination::plant(state.plant(), ORDERS_PER_CALL)))
        };
        Ok(tokio::task::spawn_blocking(read).await.map_err(Error::from)?)
    }

    /// What becomes of missing orders, if the file is to update the book.
    fn missing(&self) -> Result<Option<Missing>, Failure> {
        let choice = Some(self.fields.text("update")).filter(|choice| !choice.is_empty());
        choice.map(str::parse).transpose().map_err(|why| Failure::new(StatusCode::UNPROCESSABLE_ENTITY, why))
    }

    async fn command(&self, daemon: &Handle, import: &mut Import) -> Result<Command, Failure> {
        let held = self.fields.is_ticked("held");
        if let Some(missing) = self.missing()? {
            return Ok(Command::Import(import.update(held, missing)));
        }
        let known =
            daemon.records(&Vec::from_iter(import.orders.iter().map(|order| order.id.clone()))).await?;
        import.keep_first_readings(
            known.iter().map(|record| (&*record.order, record.accepted_at)),
            daemon.snapshot().plant(),
        );
        Ok(Command::Submit { orders: import.orders.clone(), held })
    }
}

/// The cells that the daemon's refusal is about.
fn located(error: Error, import: &Import) -> Result<Faults, Error> {
    match error {
        Error::Refused(Refusal::Invalid(found) | Refusal::OrdersDiffer(found)) => {
            Ok(import.locate_all(&found))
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
