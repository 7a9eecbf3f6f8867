//! Itineraries whose figures can be worked out by hand, and a reader of XML.

use std::collections::HashMap;
use std::sync::Arc;

use meguri_itinerary::{Format, Itinerary};
use meguri_tsp::{Fleet, ReadOptions, Routes, Task, Variant, read};
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

/// Places on one meridian, where a tenth of a degree is 11.1195 km, or as many minutes.
pub const SHEET: &str = "\
Name,Address,Lat,Lon,Opens,Closes,Service (min),Demand,Code
Depot,,35.0,135,,,,,
=1+1,\"1 Hill, Top\",35.1,135,9:00,10:00,10,4,007
東京 <b>&,@home,35.2,135,,,5,3,1e3
South,,34.9,135,,,0,2,
Heavy,9 Quay,34.8,135,,,0,99,
";

pub fn task(file: &str, variant: &Variant, fleet: &Fleet) -> Task {
    let problem = read(file.as_bytes(), &ReadOptions::default())
        .unwrap()
        .problem;
    Task::new(Arc::new(problem), variant, fleet).unwrap()
}

pub fn tour(file: &str, order: &[u32]) -> Itinerary {
    Itinerary::new(task(file, &Variant::default(), &Fleet::default()), order).unwrap()
}

pub fn routes(file: &str, fleet: &Fleet, routes: Vec<Vec<u32>>) -> Itinerary {
    let task = task(file, &Variant::default(), fleet);
    Itinerary::new(task, &Routes(routes).flatten()).unwrap()
}

pub fn vans(vehicles: u32, shift: &str) -> Fleet {
    Fleet {
        vehicles: Some(vehicles),
        capacity: Some(10.0),
        shift: Some(shift.parse().unwrap()),
        speed: Some("60km/h".parse().unwrap()),
        ..Fleet::default()
    }
}

/// The first of three vehicles leaves at 08:48 for a stop that opens at 09:00, the second is idle,
/// and one stop is too heavy for any.
pub fn day() -> Itinerary {
    routes(
        SHEET,
        &vans(3, "08:00-17:00"),
        vec![vec![1, 2], vec![], vec![3]],
    )
}

/// A route that leaves at 23:50.
pub fn night() -> Itinerary {
    let sheet = "name,lat,lon\nDepot,35.0,135\nNorth,35.1,135\n";
    routes(sheet, &vans(2, "23:50-06:00"), vec![vec![1]])
}

pub fn bytes(format: Format, itinerary: &Itinerary) -> Vec<u8> {
    let mut file = Vec::new();
    format.write(itinerary, &mut file).unwrap();
    file
}

pub fn text(format: Format, itinerary: &Itinerary) -> String {
    String::from_utf8(bytes(format, itinerary)).unwrap()
}

#[derive(Debug)]
pub struct Element {
    /// The names from the root down to it, as in `gpx/rte/name`.
    pub path: String,
    pub attributes: HashMap<String, String>,
    pub text: String,
}

impl Element {
    pub fn number(&self, attribute: &str) -> f64 {
        self.attributes[attribute].parse().unwrap()
    }

    pub fn has_class(&self, class: &str) -> bool {
        self.attributes.get("class").is_some_and(|it| it == class)
    }
}

/// Every element of a well-formed document, in order.
pub fn elements(xml: &str) -> Vec<Element> {
    let (mut reader, mut all) = (Reader::from_str(xml), Vec::<Element>::new());
    let mut open: Vec<(usize, usize)> = Vec::new();
    loop {
        let before = reader.buffer_position() as usize;
        match reader.read_event().unwrap() {
            ref event @ (Event::Start(ref tag) | Event::Empty(ref tag)) => {
                let parent = open
                    .last()
                    .map(|&(place, _)| format!("{}/", all[place].path));
                let attributes = tag.attributes().map(Result::unwrap);
                let attributes = attributes.map(|it| (it.key.0.to_owned(), it.value.into_owned()));
                all.push(Element {
                    path: parent.unwrap_or_default() + tag.name().0,
                    attributes: attributes.collect(),
                    text: String::new(),
                });
                if matches!(event, Event::Start(_)) {
                    open.push((all.len() - 1, reader.buffer_position() as usize));
                }
            }
            Event::End(_) => {
                let (place, start) = open.pop().unwrap();
                if place + 1 == all.len() {
                    all[place].text = unescape(&xml[start..before]).unwrap().into();
                }
            }
            Event::Eof => break,
            _ => {}
        }
    }
    assert!(open.is_empty());
    all
}
