//! An order's fields by name: which of them to change, and how two orders differ.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Moment, OrderSpec, Pieces, Plant, Span, StationId, named_enum};

named_enum! {
    /// A field that an update may change, named as in an update mask.
    #[allow(missing_docs, reason = "each is the field of `OrderSpec` with that name")]
    pub enum OrderField {
        ExtrusionTime = "extrusion_time",
        Recipe = "recipe",
        Size = "size",
        Priority = "priority",
        Lines = "lines",
        ReleaseTime = "release_time",
        DueTime = "due_time",
        Labels = "labels",
        PartSize = "part_size",
        LineTimes = "line_times",
        Ovens = "ovens",
        Profile = "profile",
        Pieces = "pieces",
        CutLength = "cut_length",
        PiecesPerRack = "pieces_per_rack",
        ShipDate = "ship_date",
    }
}

/// Some of an order's fields: whole ones, and single labels and line times.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FieldSet {
    pub whole: BTreeSet<OrderField>,
    pub labels: BTreeSet<String>,
    pub line_times: BTreeSet<StationId>,
}

/// A field, a label or a line time that differs, for people. A value that is absent is empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FieldChange {
    pub field: OrderField,
    /// The label or the line, if it is one of those.
    pub key: String,
    pub old: String,
    pub new: String,
}

impl OrderField {
    pub fn copy(self, from: &OrderSpec, to: &mut OrderSpec) {
        match self {
            Self::ExtrusionTime => to.extrusion_time = from.extrusion_time,
            Self::Recipe => to.recipe.clone_from(&from.recipe),
            Self::Size => to.size = from.size,
            Self::Priority => to.priority = from.priority,
            Self::Lines => to.lines.clone_from(&from.lines),
            Self::ReleaseTime => to.release_time = from.release_time,
            Self::DueTime => to.due_time = from.due_time,
            Self::Labels => to.labels.clone_from(&from.labels),
            Self::PartSize => to.part_size = from.part_size,
            Self::LineTimes => to.line_times.clone_from(&from.line_times),
            Self::Ovens => to.ovens.clone_from(&from.ovens),
            Self::Profile => copy_of_pieces(from, to, |from, to| to.profile.clone_from(&from.profile)),
            Self::Pieces => copy_of_pieces(from, to, |from, to| to.count = from.count),
            Self::CutLength => copy_of_pieces(from, to, |from, to| to.cut_length = from.cut_length),
            Self::PiecesPerRack => copy_of_pieces(from, to, |from, to| to.per_rack = from.per_rack),
            Self::ShipDate => to.ship_date = from.ship_date,
        }
    }

    /// Whether it says how an order is wanted, and not how it is made.
    pub fn is_term(self) -> bool {
        matches!(self, Self::DueTime | Self::ShipDate | Self::Priority | Self::Labels)
    }

    pub fn differs(self, one: &OrderSpec, other: &OrderSpec) -> bool {
        let only = |order| {
            let mut bare = OrderSpec::new("", Span::ZERO);
            self.copy(order, &mut bare);
            bare
        };
        only(one) != only(other)
    }

    /// Its values by key. A field that holds one value has it under the empty key.
    fn texts(self, order: &OrderSpec, write_time: &dyn Fn(Moment) -> String) -> BTreeMap<String, String> {
        let time = |time: Option<Moment>| time.map(write_time).unwrap_or_default();
        let list = |ids: &[StationId]| ids.iter().map(StationId::as_str).collect::<Vec<_>>().join(", ");
        let pieces = order.pieces.as_ref();
        let text = match self {
            Self::Labels => return (&order.labels).into(),
            Self::LineTimes => {
                return order
                    .line_times
                    .iter()
                    .map(|(line, time)| (line.to_string(), time.to_string()))
                    .collect();
            }
            Self::ExtrusionTime => order.extrusion_time.to_string(),
            Self::Recipe => or_empty(order.recipe.as_ref()),
            Self::Size => order.size.to_string(),
            Self::Priority => order.priority.to_string(),
            Self::Lines => list(&order.lines),
            Self::ReleaseTime => time(order.release_time),
            Self::DueTime => time(order.due_time),
            Self::PartSize => or_empty(order.part_size),
            Self::Ovens => list(&order.ovens),
            Self::Profile => or_empty(pieces.map(|pieces| &pieces.profile)),
            Self::Pieces => or_empty(pieces.map(|pieces| pieces.count)),
            Self::CutLength => or_empty(pieces.map(|pieces| pieces.cut_length)),
            Self::PiecesPerRack => or_empty(pieces.and_then(|pieces| pieces.per_rack)),
            Self::ShipDate => or_empty(order.ship_date),
        };
        [(String::new(), text)].into()
    }
}

/// An order is in pieces for as long as any of those fields has a value.
fn copy_of_pieces(from: &OrderSpec, to: &mut OrderSpec, copy: impl Fn(&Pieces, &mut Pieces)) {
    let blank = Pieces::default();
    copy(from.pieces.as_ref().unwrap_or(&blank), to.pieces.get_or_insert_default());
    to.pieces.take_if(|pieces| *pieces == blank);
}

fn or_empty(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

impl FromIterator<OrderField> for FieldSet {
    fn from_iter<I: IntoIterator<Item = OrderField>>(fields: I) -> Self {
        Self { whole: fields.into_iter().collect(), ..Self::default() }
    }
}

impl<const N: usize> From<[OrderField; N]> for FieldSet {
    fn from(fields: [OrderField; N]) -> Self {
        fields.into_iter().collect()
    }
}

impl<'a> FromIterator<&'a FieldChange> for FieldSet {
    fn from_iter<I: IntoIterator<Item = &'a FieldChange>>(changes: I) -> Self {
        let mut set = Self::default();
        for FieldChange { field, key, .. } in changes {
            match field {
                OrderField::Labels => set.labels.insert(key.clone()),
                OrderField::LineTimes => set.line_times.insert(key.as_str().into()),
                _ => set.whole.insert(*field),
            };
        }
        set
    }
}

impl FieldSet {
    /// Whether it has a [`FieldChange::path`], by itself or within a whole field.
    pub fn has_path(&self, path: &str) -> bool {
        let (name, key) = path.split_once('.').unwrap_or((path, ""));
        match name.parse() {
            Ok(field) if self.whole.contains(&field) => true,
            Ok(OrderField::Labels) => self.labels.contains(key),
            Ok(OrderField::LineTimes) => self.line_times.iter().any(|line| line.as_str() == key),
            _ => false,
        }
    }

    /// Whether it has a field, or some key of that.
    pub fn touches(&self, field: OrderField) -> bool {
        self.whole.contains(&field)
            || (field == OrderField::Labels && !self.labels.is_empty())
            || (field == OrderField::LineTimes && !self.line_times.is_empty())
    }

    /// An order with these fields from another.
    pub fn merge(&self, from: &OrderSpec, onto: &OrderSpec) -> OrderSpec {
        let mut merged = onto.clone();
        let labels = |order: &OrderSpec, is_named| {
            order
                .labels
                .iter()
                .filter(|(name, _)| self.labels.contains(*name) == is_named)
                .map(|(name, value)| (name.to_owned(), value.to_owned()))
                .collect::<Vec<_>>()
        };
        merged.labels = labels(onto, false).into_iter().chain(labels(from, true)).collect();
        merged.line_times.retain(|line, _| !self.line_times.contains(line));
        merged.line_times.extend(
            from.line_times
                .iter()
                .filter(|(line, _)| self.line_times.contains(*line))
                .map(|(line, &time)| (line.clone(), time)),
        );
        self.whole.iter().for_each(|field| field.copy(from, &mut merged));
        merged
    }
}

impl FieldChange {
    pub fn between(old: &OrderSpec, new: &OrderSpec, plant: &Plant) -> Vec<Self> {
        Self::written(old, new, &|time| plant.local(time))
    }

    /// For the log: `priority: 1 → 3; labels.die: none → D-7`.
    pub fn summary(old: &OrderSpec, new: &OrderSpec, plant: &Plant) -> String {
        let changes = Self::between(old, new, plant);
        let texts = changes.iter().map(|change| {
            let [old, new] =
                [&change.old, &change.new].map(|text| if text.is_empty() { "none" } else { text });
            format!("{}: {old} → {new}", change.path())
        });
        texts.collect::<Vec<_>>().join("; ")
    }

    /// With values that can be stored and compared, since they depend on no time zone.
    pub fn exact(old: &OrderSpec, new: &OrderSpec) -> Vec<Self> {
        Self::written(old, new, &|time| time.as_millis().to_string())
    }

    fn written(old: &OrderSpec, new: &OrderSpec, write_time: &dyn Fn(Moment) -> String) -> Vec<Self> {
        let mut changes = Vec::new();
        for &field in OrderField::ALL.iter().filter(|field| old != new && field.differs(old, new)) {
            let [old, new] = [old, new].map(|order| field.texts(order, write_time));
            let keys: BTreeSet<_> = old
                .keys()
                .chain(new.keys())
                .filter(|&key| key.is_empty() || old.get(key) != new.get(key))
                .collect();
            let text = |texts: &BTreeMap<_, String>, key| texts.get(key).cloned().unwrap_or_default();
            changes.extend(keys.into_iter().map(|key| Self {
                field,
                key: key.clone(),
                old: text(&old, key),
                new: text(&new, key),
            }));
        }
        changes
    }

    /// As in a field mask: `due_time` or `labels.die`.
    pub fn path(&self) -> String {
        if self.key.is_empty() { self.field.to_string() } else { format!("{}.{}", self.field, self.key) }
    }
}
