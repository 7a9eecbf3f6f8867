//! Messages as JSON for scripts: the protos' own field names, with plain values.
//!
//! It differs from protobuf's JSON where that is awkward. A duration is a number under a name that
//! ends in `_seconds`, an enum is one lower-case word, every integer is a number, and a field that
//! is not set is `null`.
//!
//! A message is encoded, and its bytes are read by the protos' descriptors. So no code is compiled
//! for each kind of message.

use std::collections::HashMap;
use std::sync::LazyLock;

use prost::encoding::{WireType, decode_key, decode_varint};
use prost::{Message, Name};
use prost_types::field_descriptor_proto::{Label, Type};
use prost_types::{DescriptorProto, EnumDescriptorProto, FieldDescriptorProto, FileDescriptorSet};
use serde_json::{Map, Value};

use crate::limits::DESCRIPTORS;
use crate::time::{read_timestamp, seconds};

const DURATION: &str = "google.protobuf.Duration";
const TIMESTAMP: &str = "google.protobuf.Timestamp";
const ENCODED_HERE: &str = "a message fits its own descriptor";

/// `message` as an object, with its fields in the order of their numbers.
pub fn of<M: Name>(message: &M) -> Value {
    object(&M::full_name(), &message.encode_to_vec())
}

/// `messages` as an array of objects.
pub fn list<M: Name>(messages: &[M]) -> Value {
    messages.iter().map(of).collect()
}

#[derive(Default)]
struct Schema {
    messages: HashMap<String, Shape>,
    /// The words of each enum's values.
    enums: HashMap<String, Vec<(i32, String)>>,
}

struct Shape {
    fields: Vec<Member>,
    is_map_entry: bool,
}

struct Member {
    key: String,
    number: u32,
    kind: Type,
    /// The full name of its message or enum.
    type_name: String,
    is_repeated: bool,
    /// Whether to be unset differs from being zero.
    is_optional: bool,
}

static SCHEMA: LazyLock<Schema> = LazyLock::new(|| {
    let files = FileDescriptorSet::decode(DESCRIPTORS).expect("the build wrote them");
    let mut schema = Schema::default();
    for file in &files.file {
        schema.add(file.package(), &file.message_type, &file.enum_type);
    }
    schema
});

impl Schema {
    fn add(&mut self, scope: &str, messages: &[DescriptorProto], enums: &[EnumDescriptorProto]) {
        for it in enums {
            (self.enums).insert(format!("{scope}.{}", it.name()), words(it));
        }
        for message in messages {
            let name = format!("{scope}.{}", message.name());
            self.add(&name, &message.nested_type, &message.enum_type);
            let mut fields: Vec<Member> = Vec::new();
            for field in message.field.iter().map(Member::of) {
                let place = fields.partition_point(|it| it.number < field.number);
                fields.insert(place, field);
            }
            let is_map_entry = (message.options.as_ref()).is_some_and(|it| it.map_entry());
            let shape = Shape {
                fields,
                is_map_entry,
            };
            self.messages.insert(name, shape);
        }
    }
}

/// `JOB_STATE_QUEUED` is `queued`. The zero value, which ends in `UNSPECIFIED`, has no word.
fn words(values: &EnumDescriptorProto) -> Vec<(i32, String)> {
    let zero = values.value.iter().find(|it| it.number() == 0);
    let prefix = zero.and_then(|zero| zero.name().strip_suffix("UNSPECIFIED"));
    let named = values.value.iter().filter(|it| it.number() != 0);
    named
        .filter_map(|it| Some((it.number(), it.name().strip_prefix(prefix?)?.to_lowercase())))
        .collect()
}

fn object(name: &str, mut bytes: &[u8]) -> Value {
    let fields = &SCHEMA.messages[name].fields;
    let mut values: Vec<_> = fields.iter().map(Member::unset).collect();
    while !bytes.is_empty() {
        let (number, wire_type) = decode_key(&mut bytes).expect(ENCODED_HERE);
        let place = fields.binary_search_by_key(&number, |field| field.number);
        let place = place.expect(ENCODED_HERE);
        let field = &fields[place];
        match &mut values[place] {
            Value::Array(items) if field.is_repeated => {
                if wire_type == WireType::LengthDelimited && field.is_packed() {
                    let mut packed = delimited(&mut bytes);
                    while !packed.is_empty() {
                        items.push(field.take(&mut packed));
                    }
                } else {
                    items.push(field.take(&mut bytes));
                }
            }
            // Maps are encoded in the order of their keys.
            Value::Object(entries) if field.is_repeated => {
                let mut entry = field.take(&mut bytes);
                let key = entry["key"].as_str().unwrap_or_default().into();
                entries.insert(key, entry["value"].take());
            }
            value => *value = field.take(&mut bytes),
        }
    }
    let keys = fields.iter().map(|field| field.key.clone());
    Value::Object(keys.zip(values).collect())
}

/// Takes a length off `bytes`, and then that many.
fn delimited<'a>(bytes: &mut &'a [u8]) -> &'a [u8] {
    let length = varint(bytes) as usize;
    bytes.split_off(..length).expect(ENCODED_HERE)
}

fn varint(bytes: &mut &[u8]) -> u64 {
    decode_varint(bytes).expect(ENCODED_HERE)
}

impl Member {
    fn of(field: &FieldDescriptorProto) -> Self {
        let type_name = field.type_name().trim_start_matches('.');
        let unit = if type_name == DURATION {
            "_seconds"
        } else {
            ""
        };
        Self {
            key: format!("{}{unit}", field.name()),
            number: field.number() as u32,
            kind: field.r#type(),
            type_name: type_name.into(),
            is_repeated: field.label() == Label::Repeated,
            is_optional: field.r#type() == Type::Message || field.oneof_index.is_some(),
        }
    }

    fn is_packed(&self) -> bool {
        !matches!(self.kind, Type::String | Type::Bytes | Type::Message)
    }

    /// Its value in a message that leaves it out.
    fn unset(&self) -> Value {
        let is_map = || self.kind == Type::Message && SCHEMA.messages[&self.type_name].is_map_entry;
        match (self.is_repeated, self.is_optional) {
            (true, _) if is_map() => Value::Object(Map::new()),
            (true, _) => Value::Array(Vec::new()),
            (false, true) => Value::Null,
            // Zero bytes encode the default of every type.
            (false, false) => self.take(&mut &[0; 8][..]),
        }
    }

    /// Takes one of its values off `bytes`.
    fn take(&self, bytes: &mut &[u8]) -> Value {
        match self.kind {
            Type::Bool => (varint(bytes) != 0).into(),
            Type::Int32 | Type::Int64 => (varint(bytes) as i64).into(),
            Type::Uint32 | Type::Uint64 => varint(bytes).into(),
            Type::Double => {
                let (number, rest) = bytes.split_first_chunk().expect(ENCODED_HERE);
                *bytes = rest;
                f64::from_le_bytes(*number).into()
            }
            Type::String => String::from_utf8_lossy(delimited(bytes)).into(),
            Type::Bytes => delimited(bytes).into(),
            Type::Enum => {
                let (number, words) = (varint(bytes) as i32, &SCHEMA.enums[&self.type_name]);
                let word = words.iter().find(|(known, _)| *known == number);
                word.map(|(_, word)| word.as_str()).into()
            }
            Type::Message => match (self.type_name.as_str(), delimited(bytes)) {
                (DURATION, inner) => seconds(Message::decode(inner).ok()).into(),
                (TIMESTAMP, inner) => {
                    let time = read_timestamp(Message::decode(inner).ok(), "time");
                    time.ok().flatten().map(|time| time.to_string()).into()
                }
                (name, inner) => object(name, inner),
            },
            other => unreachable!("a test shows that no field is of the type {other:?}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use serde_json::json;

    use super::*;
    use crate::{time, v1};

    #[test]
    fn every_field_of_the_protos_has_a_type_that_can_be_shown() {
        for field in SCHEMA.messages.values().flat_map(|shape| &shape.fields) {
            let mut zeros = &[0; 8][..];
            field.take(&mut zeros);
            assert!(zeros.len() < 8, "{}", field.key);
        }
    }

    #[test]
    fn a_job_is_shown_with_plain_values() {
        let job = of(&v1::Job {
            id: "7".into(),
            state: v1::JobState::Queued.into(),
            labels: [("b", ""), ("", "x"), ("a", "1")]
                .map(|(key, value)| (key.into(), value.into()))
                .into(),
            warnings: vec![String::new(), "late".into()],
            create_time: Some(time::timestamp(jiff::Timestamp::UNIX_EPOCH)),
            ..Default::default()
        });
        assert_eq!((&job["id"], &job["owner"]), (&json!("7"), &json!("")));
        assert_eq!(job["state"], "queued");
        assert_eq!(job["labels"].to_string(), r#"{"":"x","a":"1","b":""}"#);
        assert_eq!(job["warnings"], json!(["", "late"]));
        assert_eq!(job["create_time"], "1970-01-01T00:00:00Z");
        assert_eq!(job.get("end_time"), Some(&Value::Null));

        for state in [0, 99] {
            let job = v1::Job {
                state,
                ..Default::default()
            };
            assert_eq!(of(&job).get("state"), Some(&Value::Null));
        }
    }

    #[test]
    fn numbers_keep_their_sign_and_their_size() {
        let tour = v1::Tour {
            order: vec![0, 300, u32::MAX],
        };
        assert_eq!(of(&tour)["order"], json!([0, 300, u32::MAX]));
        let run = v1::Run {
            elapsed: Some(time::duration(Duration::from_millis(1500))),
            length: Some(-0.25),
            ..Default::default()
        };
        let runs = list(&[run, v1::Run::default()]);
        assert_eq!(runs[0]["elapsed_seconds"], 1.5);
        assert_eq!(runs[0]["length"], -0.25);
        assert_eq!(runs[1].get("length"), Some(&Value::Null));
        let schedule = v1::Schedule {
            priority: -3,
            ..Default::default()
        };
        assert_eq!(of(&schedule)["priority"], -3);
    }
}
