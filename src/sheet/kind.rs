//! The kinds of file. One header means different things in each: "Available from" is an order's release, or when a die is back.

use crate::model::named_enum;

use super::{Field, vocabulary};

named_enum! {
    /// What the rows of a file are.
    pub enum Content {
        Orders = "orders",
        Dies = "dies",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Orders with an extrusion time, or with a quantity and a rate.
    Minutes,
    /// Orders in pieces of a profile.
    Pieces,
    /// Orders with an extrusion time, and orders in pieces in the rows that have none.
    Mixed,
    Dies,
}

// Fields are inferred in the order of these lists, so each comes after those that decide whether it is needed.
const OF_MINUTES: &[Field] = Field::ALL.split_at(Field::Item as usize).0;
const OF_MIXED: &[Field] = &[
    Field::ExtrusionTime,
    Field::Size,
    Field::PartSize,
    Field::Id,
    Field::Item,
    Field::Profile,
    Field::Pieces,
    Field::Quantity,
    Field::Weight,
    Field::CutLength,
    Field::LengthUnit,
    Field::QuantityUnit,
    Field::PiecesPerRack,
    Field::GramsPerMetre,
    Field::Alloy,
    Field::Temper,
    Field::Grade,
    Field::Recipe,
    Field::Priority,
    Field::Lines,
    Field::Ovens,
    Field::ShipDate,
    Field::ReleaseTime,
    Field::DueTime,
    Field::DueClock,
    Field::ReleaseClock,
];
/// All but the time, the size and the size of a part.
const OF_PIECES: &[Field] = OF_MIXED.split_at(3).1;
const OF_DIES: &[Field] = &[
    Field::Id,
    Field::Profile,
    Field::Copy,
    Field::Lines,
    Field::GramsPerMetre,
    Field::PiecesPerRack,
    Field::Rate,
    Field::Speed,
    Field::Cavities,
    Field::Status,
    Field::ReadyTime,
    Field::Life,
    Field::Used,
    Field::Preheat,
    Field::Turnaround,
    Field::NitridingTime,
];

impl Content {
    /// Whether some file of this content can have a column for the field.
    pub(super) fn has(self, field: Field) -> bool {
        match self {
            Self::Orders => OF_MINUTES.contains(&field) || OF_PIECES.contains(&field),
            Self::Dies => OF_DIES.contains(&field),
        }
    }
}

impl Kind {
    pub fn content(self) -> Content {
        if self == Self::Dies { Content::Dies } else { Content::Orders }
    }

    pub fn has_pieces(self) -> bool {
        matches!(self, Self::Pieces | Self::Mixed)
    }

    /// The fields that its headers are searched for.
    pub fn fields(self) -> &'static [Field] {
        match self {
            Self::Minutes => OF_MINUTES,
            Self::Pieces => OF_PIECES,
            Self::Mixed => OF_MIXED,
            Self::Dies => OF_DIES,
        }
    }

    /// The field that a header names beyond doubt.
    pub fn field_named(self, header: &str) -> Option<Field> {
        let of_any_order = || Field::named(header).filter(|field| self.fields().contains(field));
        match self {
            Self::Minutes => of_any_order(),
            Self::Pieces | Self::Mixed => vocabulary::pieces::field_named(header).or_else(of_any_order),
            Self::Dies => vocabulary::dies::field_named(header),
        }
    }

    /// Whether a header probably means this field.
    pub fn suggests(self, field: Field, header: &str) -> bool {
        match self {
            Self::Minutes => field.is_likely_in(header),
            Self::Pieces | Self::Mixed => vocabulary::pieces::suggests(field, header),
            Self::Dies => vocabulary::dies::suggests(field, header),
        }
    }

    /// Whether a header names or suggests any field.
    pub fn knows(self, header: &str) -> bool {
        self.field_named(header).is_some() || self.fields().iter().any(|&field| self.suggests(field, header))
    }
}
