//! Orders from an uploaded spreadsheet: first a preview, then all of them or none.

use axum::body::Bytes;
use axum::extract::multipart::MultipartError;
use axum::extract::{Multipart, State};
use axum::http::StatusCode;
use axum::response::Html;
use encoding_rs::Encoding;
use maud::{Markup, html};

use crate::daemon::{Error, Handle, now};
use crate::live::{Command, Refusal};
use crate::model::limits::ORDERS_PER_CALL;
use crate::model::{Moment, Violations};
use crate::sheet::{self, Destination, Fault, Faults, Import, Meaning, Options};
use crate::web::{Actor, Failure, PageClock};

use super::dialogs::setting_title;
use super::words;
use crate::web::fields::{Fields, assignments};

/// The largest file, and room for the other fields.
pub const LARGEST_UPLOAD: usize = sheet::limits::FILE_BYTES + (64 << 10);
const ORDERS_SHOWN: usize = 8;

struct Upload {
    read: Result<Import, Faults>,
    held: bool,
}

pub async fn preview(State(daemon): State<Handle>, form: Multipart) -> Result<Html<String>, Failure> {
    let markup = match Upload::receive(&daemon, form).await?.read {
        Ok(import) => understood(&import, &PageClock::new(daemon.snapshot().plant(), now())),
        Err(Faults(faults)) => html! {
            p.refused { "Nothing can be imported until this is put right:" }
            ul.faults { @for fault in &faults { li { (explain(fault)) } } }
        },
    };
    Ok(Html(markup.into_string()))
}

pub async fn submit(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    form: Multipart,
) -> Result<String, Failure> {
    let Upload { read, held } = Upload::receive(&daemon, form).await?;
    let import = read.map_err(|faults| refusal(&faults.0))?;
    let ids: Vec<_> = import.orders.iter().map(|order| order.id.clone()).collect();
    let known = daemon.orders(&ids).await?.len();
    match daemon.execute(Command::Submit { orders: import.orders.clone(), held }, actor).await {
        Ok(_) if known == 0 => Ok(format!("Imported {}.", words::orders(ids.len()))),
        Ok(_) => Ok(format!(
            "Imported {}, and passed over {known} already there.",
            words::orders(ids.len() - known)
        )),
        Err(Error::Refused(Refusal::Invalid(found) | Refusal::OrdersDiffer(found))) => {
            let faults: Vec<_> =
                found.as_slice().iter().map(|it| import.locate(&it.field, &it.description)).collect();
            Err(refusal(&faults))
        }
        Err(error) => Err(error.into()),
    }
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
        let (held, options, state) = (fields.text("held") == "true", options(fields)?, daemon.snapshot());
        let read = move || sheet::read(&file, &options, Destination::plant(state.plant(), ORDERS_PER_CALL));
        Ok(Self { read: tokio::task::spawn_blocking(read).await.map_err(Error::from)?, held })
    }
}

fn options(mut fields: Fields) -> Result<Options, Violations> {
    let encoding = |name: &str| {
        Encoding::for_label_no_replacement(name.as_bytes())
            .ok_or("is not known; give one such as windows-1252")
    };
    let columns = |text: &str| -> Result<Vec<_>, String> {
        let column =
            |(field, header): (String, _)| field.parse::<sheet::Field>().map(|field| (field, header));
        assignments(text)?.into_iter().map(|pair| column(pair).map_err(|why| why.to_string())).collect()
    };
    let options = Options {
        sheet: fields.read("sheet", str::parse),
        encoding: fields.read("encoding", encoding),
        columns: fields.read("columns", columns).unwrap_or_default(),
        date_order: fields.read("date_order", str::parse),
        decimal_mark: fields.read("decimal_mark", str::parse),
        duration_unit: fields.read("duration_unit", str::parse),
        clock_change: fields.read("clock_change", str::parse),
        time_zone: None,
    };
    fields.finish(options)
}

fn understood(Import { orders, report, .. }: &Import, clock: &PageClock) -> Markup {
    let time = |moment: Option<Moment>| moment.map(|moment| clock.time(moment)).unwrap_or_default();
    html! {
        p data-ready { strong { (words::orders(orders.len())) } " in " (report.source) ", with the header in row " (report.header_row) "." }
        p.columns {
            @for column in &report.columns {
                span.badge {
                    (column.header) " → "
                    @match &column.meaning { Meaning::Label(_) => "label", meaning => (meaning) }
                } " "
            }
        }
        @for note in &report.notes { p.muted { (note) } }
        table {
            thead { tr { @for name in ["Order", "Extrusion", "Recipe", "Size", "Release", "Due", "Labels"] { th { (name) } } } }
            tbody {
                @for order in orders.iter().take(ORDERS_SHOWN) {
                    tr {
                        td { (order.id) } td { (order.extrusion_time) } td { @if let Some(recipe) = &order.recipe { (recipe) } }
                        td { (order.size) } td { (time(order.release_time)) } td { (time(order.due_time)) }
                        td.text { (words::labels(order)) }
                    }
                }
            }
        }
        @if orders.len() > ORDERS_SHOWN { p.more { "and " (orders.len() - ORDERS_SHOWN) " more" } }
    }
}

/// Names the dialog's field where the command line would name a flag.
fn explain(fault: &Fault) -> String {
    let remedy =
        fault.setting.map(|it| format!("; settle it with “{}” under “How to read it”", setting_title(it)));
    format!("{}{}", Fault { setting: None, ..fault.clone() }, remedy.unwrap_or_default())
}

fn refusal(faults: &[Fault]) -> Failure {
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
