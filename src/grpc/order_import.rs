//! `ImportOrders`, and the layouts by which clients read their files.

use tonic::{Request, Status};

use super::request::read_actor;
use super::status::invalid;
use crate::daemon::Handle;
use crate::live::{Command, ImportChoices, Missing, OrderImport, SimilarIds};
use crate::model::Violations;
use crate::sheet::Layout;
use crate::wire::{read_enum, read_fields, read_orders, setting_pairs, v1};

pub(super) async fn import(
    daemon: &Handle,
    request: Request<v1::ImportOrdersRequest>,
) -> Result<v1::ImportOrdersResponse, Status> {
    let mut found = Violations::default();
    let actor = read_actor(&mut found, &request);
    let request = request.into_inner();
    let missing = read_enum(&mut found, "missing", request.missing).unwrap_or(Missing::Keep);
    let import = OrderImport {
        orders: read_orders(&mut found, request.orders),
        fields: read_fields(&mut found, "fields", &request.fields),
        unknown: read_enum(&mut found, "unknown", request.unknown).unwrap_or_default(),
        similar_ids: read_enum(&mut found, "similar_ids", request.similar_ids)
            .unwrap_or(SimilarIds::Different),
        choices: ImportChoices {
            file_wins: request.file_wins,
            asks_first: request.ask_first,
            ..ImportChoices::new(request.hold, missing)
        },
    };
    let command = found.into_result(Command::Import(import)).map_err(invalid)?;
    let (_, outcome) = if request.validate_only {
        daemon.rehearse(command).await
    } else {
        daemon.carry_out(command, actor).await
    }?;
    Ok(v1::ImportOrdersResponse { summary: outcome.import.summary(missing), ..(&outcome.import).into() })
}

/// Keeps a layout or deletes it, and says whether that changed anything.
pub(super) async fn set_layout(
    daemon: &Handle,
    request: Request<(v1::Layout, bool)>,
) -> Result<bool, Status> {
    let mut found = Violations::default();
    let actor = read_actor(&mut found, &request);
    let (layout, is_kept) = request.into_inner();
    let name = layout.name.clone();
    let settings = setting_pairs(layout);
    found.nest("layout", Layout::read(settings.clone()).err().unwrap_or_default());
    let command = found
        .into_result(Command::SetLayout { name, settings: is_kept.then_some(settings) })
        .map_err(invalid)?;
    Ok(daemon.carry_out(command, actor).await?.1.is_change)
}
