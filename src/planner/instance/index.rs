//! Places in an instance's tables. Each table has its own type of index, so that none is read with another's.

use std::marker::PhantomData;

pub(crate) use typed_index_collections::TiVec as Table;

macro_rules! index {
    ($($(#[$meta:meta])* $index:ident,)+) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $index(u32);

        /// The limits on input keep every table far shorter than `u32::MAX`.
        impl From<usize> for $index {
            #[inline]
            fn from(place: usize) -> Self {
                Self(place as u32)
            }
        }

        impl From<$index> for usize {
            #[inline]
            fn from(index: $index) -> Self {
                index.0 as usize
            }
        }
    )+};
}

index! {
    /// An order of the instance.
    OrderIndex,
    /// What a line is set for, such as a die and an alloy, or the temperature of an oven.
    Setting,
    /// A job of the instance.
    JobIndex,
    /// A line, truck or oven.
    StationIndex,
    /// A recipe of the plant.
    RecipeIndex,
    /// A profile of the plant.
    ProfileIndex,
    /// A die of the plant.
    DieIndex,
    /// A draft of a solution. It stays the same as the sequence changes.
    DraftIndex,
    /// A load of a solution. It stays the same as the ovens' queues change.
    LoadIndex,
}

impl Setting {
    /// Stands for whichever setting is needed next, so that there is no changeover.
    pub const READY: Self = Self(u32::MAX);
}

/// Indices that follow one another, such as those of all the lines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Indices<I> {
    start: usize,
    end: usize,
    index: PhantomData<I>,
}

impl<I: From<usize> + Into<usize> + Copy> Indices<I> {
    #[inline]
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end, index: PhantomData }
    }

    /// The chosen index alone, or all of these if there is none.
    #[inline]
    pub fn narrowed_to(self, chosen: Option<I>) -> Self {
        chosen.map_or(self, |index| Self::new(index.into(), index.into() + 1))
    }

    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone {
        (self.start..self.end).map(I::from)
    }

    #[inline]
    pub fn len(self) -> usize {
        self.end - self.start
    }

    /// The index at this place among them.
    #[inline]
    pub fn nth(self, place: usize) -> I {
        I::from(self.start + place)
    }

    /// Their entries in a table.
    #[inline]
    pub fn of<T>(self, table: &Table<I, T>) -> &[T] {
        &table.raw[self.start..self.end]
    }
}

/// A table with the same entry for each index of another.
pub(crate) fn filled<I, T: Clone, U>(entry: T, like: &Table<I, U>) -> Table<I, T> {
    vec![entry; like.len()].into()
}
