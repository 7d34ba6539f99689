//! Entering, lifting and listing blocks.

use tonic::{Request, Status};

use super::request::read_actor;
use super::status::invalid;
use crate::daemon::{self, Error, Handle};
use crate::live::{Block, Command, Refusal, State};
use crate::model::Violations;
use crate::wire::{read_moment, v1};

pub(super) async fn enter(
    daemon: &Handle,
    request: Request<v1::BlockOrdersRequest>,
) -> Result<v1::BlockOrdersResponse, Status> {
    let mut found = Violations::default();
    let actor = read_actor(&mut found, &request);
    let v1::Block { label, value, end_time, reason, .. } = request.into_inner().block.unwrap_or_default();
    let until = read_moment(&mut found, "block.end_time", end_time);
    let wanted = found.into_result(Block { label, value, until, reason }).map_err(invalid)?;
    let state = match daemon.execute(Command::Block(wanted.clone()), actor).await {
        Err(Error::Refused(Refusal::Invalid(violations))) => return Err(invalid(violations.under("block"))),
        outcome => outcome?,
    };
    let stored = state.blocks(daemon::now()).find(|block| block.is_on(&wanted.label, &wanted.value));
    Ok(v1::BlockOrdersResponse { block: Some(describe(stored.unwrap_or(&wanted), &state)) })
}

pub(super) async fn lift(
    daemon: &Handle,
    request: Request<v1::UnblockOrdersRequest>,
) -> Result<v1::UnblockOrdersResponse, Status> {
    let mut found = Violations::default();
    let actor = read_actor(&mut found, &request);
    let v1::UnblockOrdersRequest { label, value } = request.into_inner();
    let command = found.into_result(Command::Unblock { label, value }).map_err(invalid)?;
    let (_, outcome) = daemon.carry_out(command, actor).await?;
    Ok(v1::UnblockOrdersResponse { unchanged: !outcome.is_change })
}

pub(super) fn list(daemon: &Handle) -> v1::ListBlocksResponse {
    let state = daemon.snapshot();
    v1::ListBlocksResponse {
        blocks: state.blocks(daemon::now()).map(|block| describe(block, &state)).collect(),
    }
}

fn describe(block: &Block, state: &State) -> v1::Block {
    v1::Block {
        label: block.label.clone(),
        value: block.value.clone(),
        end_time: block.until.map(Into::into),
        reason: block.reason.clone(),
        order_count: state.count_blocked_by(block) as u32,
    }
}
