//! Finds a key that an object has twice. Read as usual, the last value would win without a word.

use std::collections::HashSet;
use std::fmt;

use prost_reflect::MessageDescriptor;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use crate::model::excerpt;

/// Goes through any value. In a message of a known type, a field's two spellings are one key.
#[derive(Clone)]
pub(super) struct UniqueKeys(pub Option<MessageDescriptor>);

impl<'de> DeserializeSeed<'de> for UniqueKeys {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! pass_over {
    ($($method:ident($($kind:ty)?)),+) => {$(
        fn $method<E>(self $(, _: $kind)?) -> Result<(), E> {
            Ok(())
        }
    )+};
}

impl<'de> Visitor<'de> for UniqueKeys {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("any value")
    }

    pass_over!(
        visit_unit(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_str(&str)
    );

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(self.clone())?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let mut fields = Vec::new();
        let mut other_keys = HashSet::new();
        while let Some(key) = map.next_key::<String>()? {
            let field = self
                .0
                .as_ref()
                .and_then(|it| it.get_field_by_json_name(&key).or_else(|| it.get_field_by_name(&key)));
            if field.as_ref().map_or(other_keys.contains(&key), |field| fields.contains(&field.number())) {
                return Err(Error::custom(format_args!("the key {:?} is given twice", excerpt(&key))));
            }
            match &field {
                Some(field) => fields.push(field.number()),
                None => _ = other_keys.insert(key),
            }
            let inner =
                field.filter(|field| !field.is_map()).and_then(|field| field.kind().as_message().cloned());
            map.next_value_seed(Self(inner))?;
        }
        Ok(())
    }
}
