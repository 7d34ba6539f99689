//! The canonical proto3 JSON of any message of the API.

mod piecewise;
mod plan;
mod repeats;

use std::sync::LazyLock;

use prost::{Message, Name};
use prost_reflect::{DescriptorError, DescriptorPool, DynamicMessage, MessageDescriptor, MethodDescriptor};
use serde::de::DeserializeSeed;
use serde_path_to_error::{Path, Segment, Track};

use crate::model::Violation;

pub(crate) use plan::write_plan;
use repeats::UniqueKeys;

static POOL: LazyLock<Result<DescriptorPool, DescriptorError>> =
    LazyLock::new(|| DescriptorPool::decode(tonic::include_file_descriptor_set!("bare").as_slice()));
static HEALTH: LazyLock<Result<DescriptorPool, DescriptorError>> =
    LazyLock::new(|| DescriptorPool::decode(tonic_health::pb::FILE_DESCRIPTOR_SET));

/// Why a text is not the JSON of a message, or a message has none.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{path}{}{cause}", if path.is_empty() { "" } else { ": " })]
pub struct Error {
    path: String,
    cause: String,
}

/// Reads a message. An unknown field or a malformed value is refused with its path, line and column.
pub fn parse<M: Name + Default>(text: &str) -> Result<M, Error> {
    M::decode(to_encoded(&descriptor::<M>()?, text)?.as_slice()).map_err(Error::new)
}

/// The same for any message, which it gives as protobuf's bytes.
pub(crate) fn to_encoded(descriptor: &MessageDescriptor, text: &str) -> Result<Vec<u8>, Error> {
    refuse_repeats(descriptor, text)?;
    piecewise::encode(descriptor, text).map_or_else(|| encode_whole(descriptor.clone(), text), Ok)
}

pub(crate) fn from_encoded(descriptor: MessageDescriptor, bytes: &[u8]) -> Result<String, Error> {
    serde_json::to_string(&DynamicMessage::decode(descriptor, bytes).map_err(Error::new)?).map_err(Error::new)
}

/// The call at a path such as `/batchline.v1.OrderService/GetOrder`.
pub(crate) fn method(path: &str) -> Option<MethodDescriptor> {
    let (service, name) = path.strip_prefix('/')?.split_once('/')?;
    let service =
        [&POOL, &HEALTH].into_iter().find_map(|pool| pool.as_ref().ok()?.get_service_by_name(service))?;
    service.methods().find(|method| method.name() == name)
}

/// Leaves any other fault to the reader, which knows its remedy.
fn refuse_repeats(descriptor: &MessageDescriptor, text: &str) -> Result<(), Error> {
    let check = UniqueKeys(Some(descriptor.clone()));
    let reader = || serde_json::Deserializer::from_str(text);
    let Some(cause) = check.clone().deserialize(&mut reader()).err().filter(serde_json::Error::is_data)
    else {
        return Ok(());
    };
    let mut track = Track::new();
    let _ = check.deserialize(serde_path_to_error::Deserializer::new(&mut reader(), &mut track));
    Err(Error::at(&track.path(), format!("{cause}; keep one of them")))
}

fn encode_whole(descriptor: MessageDescriptor, text: &str) -> Result<Vec<u8>, Error> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let message = DynamicMessage::deserialize(descriptor.clone(), &mut reader)
        .map_err(|cause| explain(&cause, descriptor, text))?;
    reader.end().map_err(Error::new)?;
    Ok(message.encode_to_vec())
}

/// Writes a message with indentation, for a file or a person.
pub fn pretty<M: Name>(message: &M) -> Result<String, Error> {
    serde_json::to_string_pretty(&dynamic(message)?).map_err(Error::new)
}

/// Writes a message on one line, for a stream.
pub fn line<M: Name>(message: &M) -> Result<String, Error> {
    serde_json::to_string(&dynamic(message)?).map_err(Error::new)
}

/// Writes a message as a value, to be part of a larger document.
pub fn value<M: Name>(message: &M) -> Result<serde_json::Value, Error> {
    serde_json::to_value(dynamic(message)?).map_err(Error::new)
}

impl Error {
    fn new(cause: impl ToString) -> Self {
        Self { path: String::new(), cause: cause.to_string() }
    }

    fn at(path: &Path, cause: String) -> Self {
        Self { path: path.to_string().trim_end_matches(['.', '?']).to_owned(), cause }
    }

    pub(crate) fn into_violation(self) -> Violation {
        Violation::new(if self.path.is_empty() { "body".into() } else { self.path }, self.cause)
    }
}

/// Finds where a fault lies. Tracking the path copies every key, so only a text that has failed is read this way.
fn explain(cause: &serde_json::Error, root: MessageDescriptor, text: &str) -> Error {
    let mut reader = serde_json::Deserializer::from_str(text);
    let mut track = Track::new();
    let _ = DynamicMessage::deserialize(
        root.clone(),
        serde_path_to_error::Deserializer::new(&mut reader, &mut track),
    );
    let path = track.path();
    let remedy = remedy(root, &path).filter(|_| cause.is_data());
    Error::at(&path, remedy.map_or_else(|| cause.to_string(), |remedy| format!("{cause}; {remedy}")))
}

/// What belongs at the end of a path, if that is a message.
fn remedy(mut message: MessageDescriptor, path: &Path) -> Option<String> {
    for segment in path {
        let Segment::Map { key } = segment else { continue };
        let Some(field) = message.get_field_by_json_name(key).or_else(|| message.get_field_by_name(key))
        else {
            break;
        };
        message = field.kind().as_message().filter(|_| !field.is_map())?.clone();
    }
    Some(match message.full_name() {
        "google.protobuf.Duration" => r#"write seconds, like "540s""#.to_owned(),
        "google.protobuf.Timestamp" => r#"write it like "2027-01-04T06:00:00Z""#.to_owned(),
        _ => {
            let names: Vec<_> = message.fields().map(|field| field.json_name().to_owned()).collect();
            format!("the fields of {} are {}", message.name(), names.join(", "))
        }
    })
}

fn dynamic<M: Name>(message: &M) -> Result<DynamicMessage, Error> {
    DynamicMessage::decode(descriptor::<M>()?, message.encode_to_vec().as_slice()).map_err(Error::new)
}

fn descriptor<M: Name>() -> Result<MessageDescriptor, Error> {
    let name = M::full_name();
    let found = POOL.as_ref().map_err(Error::new)?.get_message_by_name(&name);
    found.ok_or_else(|| Error::new(format!("{name} is not a message of the API")))
}

#[test]
fn reading_in_pieces_gives_what_reading_whole_does() {
    use super::v1::Problem;

    let descriptor = descriptor::<Problem>().unwrap();
    let example = include_str!("../../../examples/problem.json");
    assert!(piecewise::encode(&descriptor, example).is_some());
    let unusual = [r#"{"orders": null}"#, r#"{"orders": [1]}"#];
    for text in unusual.into_iter().chain([example]) {
        assert_eq!(
            parse::<Problem>(text),
            encode_whole(descriptor.clone(), text).map(|bytes| Problem::decode(&*bytes).unwrap())
        );
    }
}

#[test]
fn a_key_is_refused_the_second_time_under_either_spelling() {
    let read = |order| {
        parse::<super::v1::Problem>(&format!(r#"{{"orders": [{{}}, {order}]}}"#)).map_err(|it| it.to_string())
    };
    for (order, fault) in [
        (r#"{"id": "a", "id": "b"}"#, r#"orders[1]: the key "id" is given twice at line 1"#),
        (r#"{"dueTime": null, "due_time": null}"#, r#"orders[1]: the key "due_time" is given twice"#),
        (r#"{"labels": {"die": "1", "d\u0069e": "2"}}"#, r#"orders[1].labels: the key "die" is given twice"#),
        (r#"{}], "orders": [{}"#, r#"the key "orders" is given twice"#),
    ] {
        assert!(read(order).unwrap_err().starts_with(fault), "{:?}", read(order));
    }
    assert!(read(r#"{"labels": {"dueTime": "1", "due_time": "2", "key": "3"}}"#).is_ok());
}
