//! A limit on every string and list of a request, checked on its bytes before they are decoded.
//!
//! Two bytes on the wire can decode to a kilobyte, so to count afterwards is too late. The check
//! follows the protos' descriptors, and a new field has the usual limits until it is listed here.

use std::collections::HashMap;
use std::sync::LazyLock;

use meguri_tsp::limits::MAX_POINTS;
use prost::Message;
use prost_types::field_descriptor_proto::{Label, Type};
use prost_types::{DescriptorProto, FileDescriptorSet};

use crate::bad_field::BadField;

/// The encoded `FileDescriptorSet` of [`v1`](crate::v1), for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!("../generated/descriptors.binpb");

/// The largest message that any side accepts. It holds a tour of the largest problem.
pub const LARGEST_MESSAGE: usize = 64 << 20;

/// The most jobs in one batch.
pub const MOST_JOBS: usize = 100_000;

/// The most labels of one job.
pub const MOST_LABELS: usize = 32;

const USUAL_BYTES: usize = 1024;
const USUAL_ITEMS: usize = 1000;

/// The strings that hold whole files. Like bytes and lists of doubles, they decode to their own
/// size, and so only the message's size limits them.
const FILES: [&str; 2] = ["ProblemSource.text", "WarmStart.text"];

/// The lists with limits of their own. Items are counted over the whole request.
const LISTS: [(&str, usize); 12] = [
    ("SubmitBatchRequest.jobs", MOST_JOBS),
    ("Sweep.problems", MOST_JOBS),
    // Each axis is laid over the options of every job.
    ("Sweep.axes", 100),
    ("Axis.values", MOST_JOBS + USUAL_ITEMS),
    ("BatchJob.labels", MOST_JOBS * MOST_LABELS),
    ("SummarizeRequest.optima", MOST_JOBS),
    ("ProblemSource.fixed_edges", MAX_POINTS),
    ("Tour.order", MAX_POINTS),
    ("Routes.routes", MAX_POINTS),
    ("Points.ids", 2 * MAX_POINTS),
    ("Matrix.ids", MAX_POINTS),
    ("Matrix.rows", MAX_POINTS),
];

/// To refuse a report would lose a result, so these are checked once they are decoded.
const REPORTS: [&str; 2] = ["JoinRequest", "AttachRequest"];

const PACKAGE: &str = ".meguri.v1.";

struct Rule {
    name: String,
    kind: Kind,
    /// For a list, how many items it may have, and which tally counts them.
    items: Option<(usize, usize)>,
}

enum Kind {
    Text,
    Message(String),
    Integers,
    Unlimited,
}

#[derive(Default)]
struct Schema {
    /// The rules of each message, by the numbers of its fields.
    messages: HashMap<String, HashMap<usize, Rule>>,
    lists: usize,
}

static SCHEMA: LazyLock<Schema> = LazyLock::new(|| {
    let files = FileDescriptorSet::decode(DESCRIPTORS).expect("the build wrote them");
    let mut schema = Schema::default();
    let ours = files.file.iter().filter(|it| it.package() == "meguri.v1");
    (ours.flat_map(|file| &file.message_type)).for_each(|message| schema.add("", message));
    schema
});

impl Schema {
    fn add(&mut self, scope: &str, message: &DescriptorProto) {
        let (name, mut rules) = (format!("{scope}{}", message.name()), HashMap::new());
        for field in &message.field {
            let full_name = format!("{name}.{}", field.name());
            let kind = match field.r#type() {
                Type::String if FILES.contains(&&*full_name) => Kind::Unlimited,
                Type::String => Kind::Text,
                Type::Message => Kind::Message(field.type_name().replace(PACKAGE, "")),
                Type::Bytes | Type::Double | Type::Float => Kind::Unlimited,
                _ => Kind::Integers,
            };
            let is_counted = field.label() == Label::Repeated && field.r#type() != Type::Double;
            let items = is_counted.then(|| {
                let own = LISTS.iter().find(|(list, _)| *list == full_name);
                self.lists += 1;
                (own.map_or(USUAL_ITEMS, |&(_, most)| most), self.lists - 1)
            });
            let name = field.name().into();
            rules.insert(field.number() as usize, Rule { name, kind, items });
        }
        for nested in &message.nested_type {
            self.add(&format!("{name}."), nested);
        }
        self.messages.insert(name, rules);
    }
}

/// Checks the encoded `message` of the type `name`, if that is a user's request.
pub(crate) fn check(name: &str, message: &[u8]) -> Result<(), BadField> {
    if !name.ends_with("Request") || REPORTS.contains(&name) {
        return Ok(());
    }
    check_message(name, message, &mut vec![0; SCHEMA.lists])
}

fn check_message(name: &str, message: &[u8], tallies: &mut [usize]) -> Result<(), BadField> {
    // The well-known types have no strings and no lists.
    let Some(rules) = SCHEMA.messages.get(name) else {
        return Ok(());
    };
    let mut rest = message;
    while !rest.is_empty() {
        let before = &message[..message.len() - rest.len()];
        let field = next_field(&mut rest);
        let (number, content) = field.ok_or_else(|| BadField::new("message", "is not protobuf"))?;
        let Some(rule) = rules.get(&number) else {
            continue;
        };
        if let Some((most, tally)) = rule.items {
            tallies[tally] += match (&rule.kind, content) {
                // The last byte of each packed integer has no high bit.
                (Kind::Integers, Some(packed)) => packed.iter().filter(|&&it| it < 0x80).count(),
                _ => 1,
            };
            if tallies[tally] > most {
                let reason = format!("one request may have at most {most} of these");
                return Err(BadField::new(&rule.name, reason));
            }
        }
        let path = || match rule.items {
            Some(_) => format!("{}[{}]", rule.name, count(number, before)),
            None => rule.name.clone(),
        };
        match (&rule.kind, content) {
            (Kind::Text, Some(text)) if text.len() > USUAL_BYTES => {
                let reason = format!("has {} bytes, and may have {USUAL_BYTES}", text.len());
                return Err(BadField::new(path(), reason));
            }
            (Kind::Message(name), Some(inner)) => {
                check_message(name, inner, tallies).map_err(|bad| bad.within(path()))?;
            }
            _ => {}
        }
    }
    Ok(())
}

/// How often the field `number` comes in `message`.
fn count(number: usize, mut message: &[u8]) -> usize {
    let fields = std::iter::from_fn(|| next_field(&mut message));
    fields.filter(|&(found, _)| found == number).count()
}

/// Takes a field off `bytes`, and returns its number, and its content if that comes with a length.
fn next_field<'a>(bytes: &mut &'a [u8]) -> Option<(usize, Option<&'a [u8]>)> {
    let varint = |bytes: &mut &[u8]| prost::decode_length_delimiter(bytes).ok();
    let key = varint(bytes)?;
    let content = match key & 7 {
        0 => varint(bytes).map(|_| None)?,
        1 => bytes.split_off(..8).map(|_| None)?,
        2 => {
            let length = varint(bytes)?;
            Some(bytes.split_off(..length)?)
        }
        5 => bytes.split_off(..4).map(|_| None)?,
        _ => return None,
    };
    Some((key >> 3, content))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::v1;

    fn refusal(name: &str, bytes: &[u8]) -> String {
        check(name, bytes).unwrap_err().path
    }

    #[test]
    fn every_field_that_is_listed_exists() {
        for path in FILES.into_iter().chain(LISTS.map(|(path, _)| path)) {
            let (message, field) = path.split_once('.').unwrap();
            let mut rules = SCHEMA.messages[message].values();
            assert!(rules.any(|rule| rule.name == field), "{path}");
        }
    }

    #[test]
    fn a_long_string_is_named_by_its_path() {
        let job = |bytes: usize| v1::BatchJob {
            options: Some(v1::Options {
                start: Some(" ".repeat(bytes)),
                ..Default::default()
            }),
            ..Default::default()
        };
        let request = |bytes| v1::SubmitBatchRequest {
            jobs: vec![job(0), job(bytes)],
            ..Default::default()
        };
        let [longest, longer] = [0, 1].map(|more| request(USUAL_BYTES + more).encode_to_vec());
        assert_eq!(check("SubmitBatchRequest", &longest), Ok(()));
        let path = refusal("SubmitBatchRequest", &longer);
        assert_eq!(path, "jobs[1].options.start");
    }

    #[test]
    fn a_list_is_counted_over_all_the_pieces_that_decoding_would_merge() {
        let piece = v1::ListJobsRequest {
            filter: Some(v1::Filter {
                states: vec![-1; USUAL_ITEMS / 2],
                ..Default::default()
            }),
            ..Default::default()
        };
        let piece = piece.encode_to_vec();
        assert_eq!(check("ListJobsRequest", &piece.repeat(2)), Ok(()));
        let path = refusal("ListJobsRequest", &piece.repeat(3));
        assert_eq!(path, "filter.states");
    }

    #[test]
    fn what_cannot_be_followed_is_not_let_through() {
        for bytes in [&[0x7b, 0x7c][..], &[0x3a, 0x05, 0x00], &[0x80]] {
            assert_eq!(refusal("SubmitBatchRequest", bytes), "message");
        }
    }
}
