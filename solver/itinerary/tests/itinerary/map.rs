//! The picture. That its labels keep apart in a real font is tested in the browser.

use std::collections::HashSet;

use meguri_itinerary::Format;
use meguri_tsp::Fleet;

use crate::support::{Element, day, elements, routes, text, tour, vans};

fn of_class<'a>(all: &'a [Element], class: &str) -> Vec<&'a Element> {
    all.iter().filter(|it| it.has_class(class)).collect()
}

#[test]
fn a_map_has_a_colour_a_route_numbers_names_arrows_and_a_true_scale() {
    let all = elements(&text(Format::Svg, &day()));
    let texts = |class| {
        let mut texts = Vec::from_iter(of_class(&all, class).iter().map(|it| it.text.as_str()));
        texts.sort_unstable();
        texts
    };
    assert_eq!(texts("number"), ["1", "1", "2"]);
    assert_eq!(
        texts("name"),
        ["=1+1", "Depot", "Heavy", "South", "東京 <b>&"]
    );
    assert_eq!(of_class(&all, "unserved").len(), 1);
    let (lines, arrows) = (of_class(&all, "route"), of_class(&all, "arrows"));
    let colours = Vec::from_iter(lines.iter().map(|it| &it.attributes["stroke"]));
    assert_ne!(colours[0], colours[1]);
    assert_eq!(
        Vec::from_iter(arrows.iter().map(|it| &it.attributes["fill"])),
        colours
    );

    let numbers = |text: &str| -> Vec<f64> {
        let parts = text.split([' ', ',', 'M', 'L', 'v', 'h', 'z']);
        parts.filter_map(|it| it.parse().ok()).collect()
    };
    // The first leg goes 11.1195 km to the north, which is up, and its arrow's tip comes first.
    let (line, arrow) = (
        numbers(&lines[0].attributes["points"]),
        numbers(&arrows[0].attributes["d"]),
    );
    assert!(line[3] < line[1] && arrow[1] < arrow[3]);
    let scale = all.iter().position(|it| it.has_class("scale")).unwrap();
    let pixels = numbers(&all[scale + 1].attributes["d"])[3];
    assert_eq!(all[scale + 2].text, "10 km");
    assert!((pixels / (line[1] - line[3]) - 10.0 / 11.1195).abs() < 0.002);
}

#[test]
fn the_scale_of_a_plane_has_the_unit_of_its_distances() {
    let scale = |itinerary| {
        let all = elements(&text(Format::Svg, &itinerary));
        let scale = all.iter().position(|it| it.has_class("scale")).unwrap();
        all[scale + 2].text.clone()
    };
    let in_unit = |unit: &str| {
        let sheet = format!("name,x ({unit}),y ({unit}),demand\na,0,0,\nb,40,0,1\n");
        scale(routes(&sheet, &vans(1, "08:00-17:00"), vec![vec![1]]))
    };
    assert_eq!(["m", "km", "mi"].map(in_unit), ["10 m", "10 km", "10 mi"]);
    assert_eq!(scale(tour("x,y\n0,0\n40,0\n", &[0, 1])), "10");
}

#[test]
fn stops_on_one_spot_each_show_their_number() {
    let file = format!("x,y\n0,0\n9,9\n{}", "5,1\n".repeat(8));
    let all = elements(&text(Format::Svg, &tour(&file, &Vec::from_iter(0..10))));
    let numbers = of_class(&all, "number");
    assert_eq!(numbers.len(), 10);
    for (place, a) in numbers.iter().enumerate() {
        for b in &numbers[..place] {
            let gap = |axis| a.number(axis) - b.number(axis);
            assert!(gap("x").hypot(gap("y")) >= 20.0, "{a:?} {b:?}");
        }
    }
}

#[test]
fn sixty_routes_have_sixty_colours() {
    let rows: String = (0..=60).map(|n| format!("{},{}\n", n % 8, n / 8)).collect();
    let fleet = Fleet {
        vehicles: Some(60),
        ..Fleet::default()
    };
    let each = (1..=60).map(|stop| vec![stop]).collect();
    let picture = text(Format::Svg, &routes(&format!("x,y\n{rows}"), &fleet, each));
    let all = elements(&picture);
    let colours = of_class(&all, "route")
        .into_iter()
        .map(|it| &it.attributes["stroke"]);
    assert_eq!(HashSet::<_>::from_iter(colours).len(), 60);
    assert!(picture.contains("and 30 more"));
}
