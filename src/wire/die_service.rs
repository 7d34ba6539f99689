//! The messages about a running plant's dies.

use super::die::{read_die, read_profile};
use super::{Named, read_each, text_of, v1};
use crate::live::{DieChange, DieOutcome, DieShopList, DieUse, DieView, Mounting, Nitriding, RateOffer};
use crate::model::{DieField, DieId, DieList, Entry, UnknownName, Violations};

/// Without any `fields`, the list has all.
pub(crate) fn read_die_list(
    found: &mut Violations,
    profiles: Vec<v1::Profile>,
    dies: Vec<v1::Die>,
    fields: &[String],
) -> DieList {
    let mut list = DieList {
        profiles: profiles.into_iter().map(read_profile).collect(),
        dies: read_each(found, "dies", dies, read_die),
        fields: DieField::ALL.iter().copied().filter(|_| fields.is_empty()).collect(),
    };
    for (index, name) in fields.iter().enumerate() {
        let unknown = |why: UnknownName| found.add(Entry("fields", index).to_string(), why.to_string());
        list.fields.extend(name.parse::<DieField>().map_err(unknown));
    }
    list
}

impl From<&DieList> for v1::ImportDiesRequest {
    fn from(list: &DieList) -> Self {
        let v1::EditDiesRequest { profiles, dies, fields } = list.into();
        Self { profiles, dies, fields, validate_only: false }
    }
}

impl From<&DieList> for v1::EditDiesRequest {
    fn from(DieList { profiles, dies, fields }: &DieList) -> Self {
        Self {
            profiles: profiles.iter().map(Into::into).collect(),
            dies: dies.iter().map(Into::into).collect(),
            fields: fields.iter().map(ToString::to_string).collect(),
        }
    }
}

impl From<&DieOutcome> for v1::ImportDiesResponse {
    fn from(outcome: &DieOutcome) -> Self {
        let ids = |ids: &[DieId]| ids.iter().map(ToString::to_string).collect();
        Self {
            created_ids: ids(&outcome.added),
            updated: outcome.updated.iter().map(Into::into).collect(),
            not_taken: outcome.not_taken.iter().map(Into::into).collect(),
            unchanged_count: outcome.unchanged as u32,
            missing_ids: ids(&outcome.missing),
            summary: outcome.summary(),
        }
    }
}

impl From<&DieChange> for v1::DieChange {
    fn from(DieChange { die, fields }: &DieChange) -> Self {
        let field = |(field, old_value, new_value): (DieField, String, String)| v1::FieldChange {
            field: field.to_string(),
            old_value,
            new_value,
        };
        Self { die_id: die.to_string(), fields: fields.iter().cloned().map(field).collect() }
    }
}

impl From<&DieView<'_>> for v1::DieDetails {
    fn from(view: &DieView<'_>) -> Self {
        let standing = &view.standing;
        Self {
            die: Some(v1::Die { used: standing.used, ..(&view.record.die).into() }),
            profile: view.profile.map(Into::into),
            state: standing.state.number(),
            line: text_of(standing.line.as_ref()),
            back_time: standing.ready.map(Into::into),
            heating_time: standing.heating.map(|heating| heating.since.into()),
            reason: view.reason().to_owned(),
            rate_offer: view.rate_offer.as_ref().map(Into::into),
            next_use: view.uses.first().copied().map(Into::into),
            open_order_count: view.open_orders as u32,
        }
    }
}

impl From<DieUse<'_>> for v1::DieUse {
    fn from(usage: DieUse<'_>) -> Self {
        Self {
            order_id: usage.order.to_string(),
            line: usage.line().to_string(),
            start_time: Some(usage.start().into()),
        }
    }
}

impl From<&RateOffer> for v1::RateOffer {
    fn from(offer: &RateOffer) -> Self {
        Self {
            die_id: offer.die.to_string(),
            current_rate: offer.current,
            offered_rate: offer.offered,
            run_count: offer.runs as u32,
        }
    }
}

impl From<&DieShopList<'_>> for v1::GetDieShopListResponse {
    fn from(list: &DieShopList<'_>) -> Self {
        let mounting = |it: &Mounting<'_>| v1::Mounting {
            die_id: it.die.to_string(),
            die_use: Some(it.usage.into()),
            heat_time: Some(it.heat_by.into()),
            reported_time: it.reported_at.map(Into::into),
        };
        let nitriding = |it: &Nitriding<'_>| v1::Nitriding {
            die_id: it.die.to_string(),
            start_time: Some(it.start.into()),
            end_time: Some(it.end.into()),
            next_use: it.next_use.map(Into::into),
        };
        Self {
            end_time: Some(list.until.into()),
            mountings: list.mountings.iter().map(mounting).collect(),
            nitridings: list.nitridings.iter().map(nitriding).collect(),
            down: list.down.iter().map(Into::into).collect(),
        }
    }
}
