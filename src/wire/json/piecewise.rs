//! Turns JSON into protobuf bytes one list entry at a time.
//!
//! A [`DynamicMessage`] takes some ten times the room of its text, so a file of many orders is never made into one.

use std::fmt;

use prost::Message;
use prost_reflect::{DynamicMessage, MessageDescriptor};
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

/// The encoded message, or `None` if the text is faulty, or so unusual that it must be read whole.
pub(super) fn encode(descriptor: &MessageDescriptor, text: &str) -> Option<Vec<u8>> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let bytes = reader.deserialize_map(Fields(descriptor)).ok()?;
    reader.end().ok().map(|()| bytes)
}

/// Reads the fields of the outermost message.
struct Fields<'a>(&'a MessageDescriptor);

/// Reads a list of messages onto the end of `bytes`.
struct Entries<'a> {
    field_number: u32,
    entry: &'a MessageDescriptor,
    bytes: &'a mut Vec<u8>,
}

impl<'de> Visitor<'de> for Fields<'_> {
    type Value = Vec<u8>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Vec<u8>, A::Error> {
        let mut bytes = Vec::new();
        let mut others = serde_json::Map::new();
        while let Some(key) = map.next_key::<String>()? {
            let field =
                self.0.get_field_by_json_name(&key).ok_or_else(|| Error::custom("an unknown field"))?;
            match field.kind().as_message().filter(|_| field.is_list()) {
                Some(entry) => {
                    map.next_value_seed(Entries { field_number: field.number(), entry, bytes: &mut bytes })?;
                }
                None => _ = others.insert(key, map.next_value()?),
            }
        }
        let others = DynamicMessage::deserialize(self.0.clone(), others).map_err(Error::custom)?;
        bytes.extend(others.encode_to_vec());
        Ok(bytes)
    }
}

impl<'de> DeserializeSeed<'de> for Entries<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Entries<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let mut encoded = Vec::new();
        while let Some(entry) = list.next_element_seed(self.entry.clone())? {
            // Asking a dynamic message for its length costs as much as encoding it.
            encoded.clear();
            entry.encode_raw(&mut encoded);
            prost::encoding::bytes::encode(self.field_number, &encoded, self.bytes);
        }
        Ok(())
    }
}
