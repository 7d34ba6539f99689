//! Reading an update and its mask, as in AIP-134.

use super::request::read_etag;
use crate::live::{Amendment, FieldSet, OrderField};
use crate::model::{OrderId, Violations};
use crate::wire::{read_fields, read_order, v1};

/// The order to change, the version that the change depends on, and the change.
pub(super) fn read(
    mut found: Violations,
    request: v1::UpdateOrderRequest,
) -> Result<(OrderId, Option<u64>, Amendment), Violations> {
    let Some(order) = request.order else {
        found.add("order", "is missing; give its id and the new values");
        return Err(found);
    };
    let fields = read_mask(&mut found, &request.update_mask.unwrap_or_default().paths, &order);
    let mut within = Violations::default();
    within.check_id("id", &order.id);
    let version = read_etag(&mut within, "etag", &order.etag);
    let spec = read_order(&mut within, order);
    found.nest("order", within);
    found.into_result((spec.id.clone(), version, Amendment::Update(Box::new(spec), fields)))
}

fn read_mask(found: &mut Violations, paths: &[String], order: &v1::Order) -> FieldSet {
    if paths == ["*"] {
        return OrderField::ALL.iter().copied().collect();
    }
    if !paths.is_empty() {
        return read_fields(found, "update_mask.paths", paths);
    }
    let set: FieldSet = OrderField::ALL.iter().copied().filter(|&field| is_set(order, field)).collect();
    if set.whole.is_empty() {
        found.add("update_mask", "is empty, and the order sets no field; name what to change");
    }
    set
}

fn is_set(order: &v1::Order, field: OrderField) -> bool {
    match field {
        OrderField::ExtrusionTime => order.extrusion_time.is_some(),
        OrderField::Recipe => !order.recipe.is_empty(),
        OrderField::Size => order.size.is_some(),
        OrderField::Priority => order.priority.is_some(),
        OrderField::Lines => !order.lines.is_empty(),
        OrderField::ReleaseTime => order.release_time.is_some(),
        OrderField::DueTime => order.due_time.is_some(),
        OrderField::Labels => !order.labels.is_empty(),
        OrderField::PartSize => order.part_size.is_some(),
        OrderField::LineTimes => !order.line_times.is_empty(),
        OrderField::Ovens => !order.ovens.is_empty(),
        OrderField::Profile => !order.profile.is_empty(),
        OrderField::Pieces => order.pieces > 0,
        OrderField::CutLength => order.cut_length > 0,
        OrderField::PiecesPerRack => order.pieces_per_rack.is_some(),
        OrderField::ShipDate => !order.ship_date.is_empty(),
    }
}
