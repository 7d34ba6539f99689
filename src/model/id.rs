//! Identifiers. Each kind is its own type, and all are cheap to clone.
//!
//! A short one lies inline, so a pass over a large plan follows no pointers to compare or copy it.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;

use smol_str::SmolStr;

/// Hashes ids several times as fast as the standard hasher, with a seed that no client knows.
pub(crate) type IdHasher = foldhash::fast::RandomState;

/// A map for the passes that look up every order.
pub(crate) type IdMap<K, V> = HashMap<K, V, IdHasher>;

macro_rules! text_id {
    ($(#[$meta:meta])* $id:ident) => {
        $(#[$meta])*
        #[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(SmolStr);

        impl $id {
            /// The id as it was written.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl From<&str> for $id {
            fn from(text: &str) -> Self {
                Self(text.into())
            }
        }

        impl From<String> for $id {
            fn from(text: String) -> Self {
                Self(text.into())
            }
        }

        impl Borrow<str> for $id {
            fn borrow(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $id {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0)
            }
        }

        impl fmt::Debug for $id {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{:?}", super::violation::excerpt(&self.0))
            }
        }
    };
}

text_id! {
    /// Names an order. The MES chooses it.
    OrderId
}
text_id! {
    /// Names a line, truck or oven, uniquely among all three kinds.
    StationId
}
text_id! {
    /// Names a recipe.
    RecipeId
}
text_id! {
    /// Names a profile.
    ProfileId
}
text_id! {
    /// Names one copy of a die.
    DieId
}

macro_rules! numbered_id {
    ($(#[$meta:meta])* $id:ident, $letter:literal, $field:literal, $noun:literal) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u64);

        impl fmt::Display for $id {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&format!("{}-{}", $letter, self.0))
            }
        }

        impl FromStr for $id {
            type Err = super::Violation;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let pieces = text.split_once('-').filter(|(letter, _)| letter.eq_ignore_ascii_case($letter));
                pieces.and_then(|(_, digits)| digits.parse().ok()).map(Self).ok_or_else(|| {
                    let shown = super::violation::excerpt(text);
                    let fault = format!("{shown:?} is not a {} id; they look like {}-17", $noun, $letter);
                    super::Violation::new($field, fault)
                })
            }
        }
    };
}

numbered_id! {
    /// Names one set of orders for ever. Written `B-17`.
    BatchId, "B", "batch_id", "batch"
}
numbered_id! {
    /// Names the batches that a truck carries together. Written `T-3`.
    TripId, "T", "trip", "trip"
}
numbered_id! {
    /// Names the batches that an oven ages together. Written `L-3`.
    LoadId, "L", "load", "load"
}
