//! What a column can hold.

use crate::model::named_enum;

named_enum! {
    /// A field of an order or a die, or something from which one follows.
    pub enum Field {
        Id = "id",
        ExtrusionTime = "extrusion_time",
        Recipe = "recipe",
        Size = "size",
        Priority = "priority",
        Lines = "lines",
        ReleaseTime = "release_time",
        DueTime = "due_time",
        PartSize = "part_size",
        Ovens = "ovens",
        /// With a rate, it gives the extrusion time. Otherwise it is pieces, a weight or a length, as its unit says.
        Quantity = "quantity",
        Rate = "rate",
        /// The unit of each row's extrusion time.
        TimeUnit = "time_unit",
        /// The time of day, where the date has a column of its own.
        DueClock = "due_clock",
        ReleaseClock = "release_clock",
        /// The position within a sales order, which is joined to the id.
        Item = "item",
        Profile = "profile",
        Pieces = "pieces",
        /// What all the pieces weigh, in place of their number.
        Weight = "weight",
        CutLength = "cut_length",
        /// The unit of each row's cut length.
        LengthUnit = "length_unit",
        /// The unit of each row's quantity or weight.
        QuantityUnit = "quantity_unit",
        PiecesPerRack = "pieces_per_rack",
        /// The weight of a length of profile, in any unit.
        GramsPerMetre = "grams_per_metre",
        /// The alloy and the temper together.
        Grade = "grade",
        Alloy = "alloy",
        Temper = "temper",
        ShipDate = "ship_date",
        /// Which of its profile's dies it is.
        Copy = "copy",
        /// With the cavities and the profile's weight, it gives a die's rate.
        Speed = "speed",
        Cavities = "cavities",
        Status = "status",
        ReadyTime = "ready_time",
        Life = "life",
        Used = "used",
        Preheat = "preheat",
        Turnaround = "turnaround",
        NitridingTime = "nitriding_time",
    }
}

impl Field {
    /// Whether its cells are numbers, which show the file's decimal mark.
    pub(super) fn is_number(self) -> bool {
        let is_duration =
            matches!(self, Self::ExtrusionTime | Self::Preheat | Self::Turnaround | Self::NitridingTime);
        let is_count = matches!(
            self,
            Self::Size
                | Self::Priority
                | Self::PartSize
                | Self::Pieces
                | Self::PiecesPerRack
                | Self::Cavities
        );
        is_duration || is_count || self == Self::Quantity || self.dimension().is_some()
    }

    /// The field of an order or a die that follows from it, where that is another.
    pub(super) fn leads_to(self) -> Option<Self> {
        match self {
            Self::Quantity | Self::Weight => Some(Self::Pieces),
            Self::Grade | Self::Temper => Some(Self::Recipe),
            Self::Speed => Some(Self::Rate),
            _ => None,
        }
    }
}
