//! The ways of writing a point's coordinates, and of heading their columns.

use meguri_tsp::{Coordinates, Problem, TourFormat};

use crate::spellings::{assert_always_is, assert_always_near};
use crate::support::*;

/// Degrees, minutes and seconds south, and then west.
const COAST: [(&str, [u32; 3], [u32; 3]); 3] = [
    ("Cove", [33, 15, 18], [70, 45, 9]),
    ("Dune", [34, 3, 36], [71, 30, 27]),
    ("Reef", [32, 52, 48], [70, 7, 30]),
];

/// A table of the coast, with each angle's parts put into a pattern such as `{d}:{m}:{s}{h}`.
/// `{x}` is its decimal degrees.
fn coast(header: &str, row: &str, pattern: &str) -> String {
    let angle = |[d, m, s]: [u32; 3], hemisphere: &str, word: &str| {
        let decimal = f64::from(d * 3600 + m * 60 + s) / 3600.0;
        let parts = [
            ("{d}", d.to_string()),
            ("{m}", format!("{m:02}")),
            ("{s}", format!("{s:02}")),
            ("{x}", decimal.to_string()),
            ("{h}", hemisphere.into()),
            ("{w}", word.into()),
        ];
        parts.iter().fold(pattern.to_owned(), |text, (mark, part)| {
            text.replace(mark, part)
        })
    };
    let rows = COAST.map(|(name, lat, lon)| {
        row.replace("NAME", name)
            .replace("LAT", &angle(lat, "S", "南緯"))
            .replace("LON", &angle(lon, "W", "西経"))
    });
    format!("{header}\n{}", rows.join("\n")).trim_start().into()
}

fn plain_coast() -> Problem {
    problem(coast("name,lat,lon", "NAME,LAT,LON", "-{x}"))
}

#[test]
fn an_angle_may_be_spelt_in_many_ways() {
    for pattern in [
        "-{d}:{m}:{s}",
        "{d}°{m}′{s}″{h}",
        "{h} {d} {m} {s}",
        "{d}d{m}m{s}s{h}",
        "{w}{d}度{m}分{s}秒",
        "{d}{m}{s}{h}",
        "{x} {h}",
    ] {
        assert_always_near(
            &coast("name,lat,lon", "NAME,LAT,LON", pattern),
            &plain_coast(),
        );
    }
    assert_always_near(
        &coast("", "NAME,LAT,LON", "{d} {m} {s} {h}"),
        &plain_coast(),
    );
    assert_refused("lat,lon\n35:61:00,135:00:00", "line 2: \"35:61:00\"");
}

#[test]
fn an_angle_may_be_spread_over_columns() {
    for (header, pattern) in [
        (
            "name,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec",
            "-{d},{m},{s}",
        ),
        (
            "名称,緯度度,緯度分,緯度秒,経度度,経度分,経度秒",
            "-{d},{m},{s}",
        ),
        (
            "name,Latitude,,,Longitude,,\n,deg,min,sec,deg,min,sec",
            "-{d},{m},{s}",
        ),
        (
            "City,LatD,LatM,LatS,NS,LonD,LonM,LonS,EW",
            "{d},{m},{s},{h}",
        ),
        ("", "{d},{m},{s},{h}"),
        ("name,lat,N/S,lon,E/W", "{x},{h}"),
        ("name,side,lat,side,lon", "{h},{x}"),
    ] {
        assert_always_near(&coast(header, "NAME,LAT,LON", pattern), &plain_coast());
    }
    assert_warns(
        &reading("lat_min,lon_min\n30,15\n45,30").warnings,
        "headed as minutes",
    );
    let expected = problem("lat,lon\n-1.5,2.25\n3.75,-4.5");
    assert_always_near(
        "lat_deg,lon_deg,lat_min,lon_min\n-1,2,30,15\n3,-4,45,30",
        &expected,
    );
    assert_always_near("Breite,Länge,a,b\n1.5,2.25,S,O\n3.75,4.5,N,W", &expected);
    assert_always_near(
        "latitud,longitud,a,b\n1.5,2.25,S,E\n3.75,4.5,N,O",
        &expected,
    );
    assert_warns(
        &reading("lat,lon,side\n1.5,2.25,E\n3.75,4.5,W").warnings,
        "hemispheres",
    );
}

#[test]
fn packed_angles_need_a_heading_or_a_flag() {
    for (header, pattern) in [
        ("name,lat (DD.MMSS),lon (DD.MMSS)", "-{d}.{m}{s}"),
        ("name,緯度(度分秒),経度(度分秒)", "-{d}{m}{s}"),
    ] {
        assert_always_near(&coast(header, "NAME,LAT,LON", pattern), &plain_coast());
    }
    let file = "lat,lon\n35.3000,135.4500";
    assert_eq!(points(&problem(file)), [[35.3, 135.45, 0.0]]);
    let told = reading_with(file, |it| it.coordinates = Some(Coordinates::Dms));
    assert_eq!(points(&told.problem), [[35.5, 135.75, 0.0]]);
    assert_refused(
        "lat (DMS),lon (DMS)\n35.7512,135.1",
        "--coordinates degrees",
    );
}

#[test]
fn both_coordinates_may_share_a_cell() {
    for (heading, cell, pattern) in [
        ("lat_long", "(LAT, LON)", "-{x}"),
        ("lon/lat", "LON/LAT", "-{x}"),
        ("WKT", "POINT (LON LAT)", "-{x}"),
        ("the_geom", "SRID=4326;POINT Z (LON LAT 5)", "-{x}"),
        ("position", "LAT LON", "{d}°{m}′{s}″{h}"),
    ] {
        assert_always_near(
            &coast(
                &format!("name|stars|votes|{heading}"),
                &format!("NAME|4.5|120|{cell}"),
                pattern,
            ),
            &plain_coast(),
        );
    }
    let unsure = reading(coast("name;where", "NAME;LAT, LON", "-{x}"));
    assert_eq!(unsure.problem, plain_coast());
    assert_warns(&unsure.warnings, "--columns lonlat=\"where\"");
}

#[test]
fn headings_may_be_in_other_languages() {
    for header in [
        "名称,经度,纬度",
        "지점명,경도,위도",
        "Название,Долгота,Широта",
        "nome,longitudine,latitudine",
        "ad,Boylam,Enlem",
    ] {
        assert_always_near(&coast(header, "NAME,LON,LAT", "-{x}"), &plain_coast());
    }
}

#[test]
fn units_are_brought_to_the_first() {
    let expected = problem("name,x,y\nU1,12.5,40\nU2,25.4,10");
    let reading = assert_always_is(
        "Designator,Mid X,Mid Y\nU1,12.5mm,40 mm\nU2,1000mil,1cm",
        &expected,
    );
    assert_warns(&reading.notes, "converted to mm");
    assert_refused(
        "x,y\n1mm,2mm\n3min,4mm",
        "line 3: \"3min\" cannot be compared",
    );
}

#[test]
fn placement_files_are_read() {
    let expected = problem("name,x,y\nC1,45.5,-57.25\nR2,21.125,-6");
    for file in [
        "### Footprint positions ###\n## Unit = mm, Angle = deg.\n# Ref  Val  Package  PosX  PosY  Rot  Side\nC1  33n  0402  45.5000  -57.2500  180.0000  top\nR2  47  1206  21.1250  -6.0000  0.0000  top\n## End\n",
        "Altium Designer Pick and Place Locations\nDate:  12/03/24\nUnits used: mm\n\nDesignator Comment Layer    Center-X(mm) Center-Y(mm) Rotation Description\nC1         1 uF    TopLayer 45.5000      -57.2500     90       Cap 16 V\nR2         100     TopLayer 21.1250      -6.0000      0\n",
        "Designator,Ref X,Ref Y,Mid X,Mid Y\nC1,1mm,2mm,45.5mm,-57.25mm\nR2,3mm,4mm,21.125mm,-6mm\n",
    ] {
        let reading = reading(file);
        assert_eq!(points(&reading.problem), points(&expected), "{file}");
        assert_eq!(
            (ids(&reading.problem), reading.warnings),
            (ids(&expected), vec![]),
            "{file}"
        );
    }
}

#[test]
fn a_heading_with_a_space_shifts_no_column() {
    let table =
        "CUST NO.,XCOORD.,YCOORD.,DEMAND,READY TIME\n1,40,50,0,10\n2,45,68,10,912\n3,42,66,30,65";
    let reading = assert_always_is(table, &problem("x,y\n40,50\n45,68\n42,66"));
    assert_warns(&reading.notes, "\"DEMAND\", \"READY TIME\"");
}

#[test]
fn row_numbers_may_have_gaps() {
    let expected = problem("id,x,y\n0,2.5,3\n1,4,1.5\n4,9,7\n9,6,8");
    assert_always_is("0,2.5,3\n1,4,1.5\n4,9,7\n9,6,8", &expected);
    let from_floats = problem("0.0,2.5,3\n1.0,4,1.5\n4.0,9,7\n9.0,6,8\nEnd of list");
    assert_eq!(points(&from_floats), points(&expected));
}

#[test]
fn degrees_under_x_and_y_are_warned_of() {
    let file = coast("name,X,Y", "NAME,LON,LAT", "-{x}");
    assert_warns(&reading(&file).warnings, "--columns lat=\"Y\",lon=\"X\"");
    let told = |coordinates| reading_with(&file, |it| it.coordinates = Some(coordinates));
    assert_eq!(told(Coordinates::Degrees).problem, plain_coast());
    assert_eq!(told(Coordinates::Plane).warnings, [""; 0]);
    assert_eq!(
        reading("x,y\n3.14159,61.2345\n55.5123,8.7654\n70.0001,44.4321").warnings,
        [""; 0]
    );
}

#[test]
fn a_point_far_from_all_others_is_named() {
    let file = "name,lat,lon\na,48.1,11.5\nb,48.2,11.6\nc,48.0,11.4\nd,48.3,11.3\n";
    assert_eq!(
        closed(problem(format!("{file}e,48.5,11.9"))).warnings(),
        [""; 0]
    );
    assert_warns(
        &closed(problem(format!("{file}lost,0,0"))).warnings(),
        "\"lost\" at (0, 0) is far",
    );
    assert_warns(
        &closed(problem(format!("{file}slip,48.1,115"))).warnings(),
        "\"slip\"",
    );
}

#[test]
fn only_planar_tours_are_warned_of_as_geojson() {
    assert!(TourFormat::GeoJson.warning(&problem("x,y\n1,2")).is_some());
    assert_eq!(TourFormat::GeoJson.warning(&plain_coast()), None);
}

#[test]
fn an_unknown_id_suggests_the_nearest() {
    let message = |id: &str| {
        plain_coast()
            .check_ids(&[id.into()])
            .unwrap_err()
            .to_string()
    };
    assert!(message("dnue").ends_with("did you mean \"Dune\"?"));
    assert!(!message("Lighthouse").contains("did you mean"));
}

#[test]
fn a_last_place_is_not_taken_for_a_total() {
    assert_eq!(
        problem("name,x,y\nKobe,1,2\nAkashi,3,4\nSuma,5,6").cities(),
        3
    );
}

#[test]
fn pasted_text_is_read_as_it_looks() {
    let expected = problem("name,x,y\nAsh,1.5,2\nElm,3,4");
    for file in [
        "name\u{a0}\u{a0} x   y\nAsh \u{a0}\u{a0} 1.5 2\nElm \u{a0}\u{a0} 3\u{a0}\u{a0} 4",
        "name\u{3000}x\u{3000}y\nAsh\u{3000}1.5\u{3000}2\nElm\u{3000}3\u{3000}4",
        "```json\n[{\"name\": \"Ash\", \"x\": 1.5, \"y\": 2}, {\"name\": \"Elm\", \"x\": 3, \"y\": 4}]\n```\n",
        "+------+-----+---+\n| name | x   | y |\n+======+=====+===+\n| Ash  | 1.5 | 2 |\n+------+-----+---+\n| Elm  | 3   | 4 |\n+------+-----+---+",
    ] {
        assert_eq!(problem(file), expected, "{file}");
    }
    assert_warns(
        &reading("Part of list B\n1.5 2 90\n3.5 4 0\n2.5 7 0").warnings,
        "line 1 does not fit as a header",
    );
}

#[test]
fn a_column_of_directions_holds_hemispheres_only_under_an_angles_name() {
    let table = |heading| format!("name,lat,lon,{heading}\na,1,71,E\nb,2,72,W\nc,3,73,W\n");
    let apart = reading(table("direction"));
    assert_eq!(apart.problem.position(1), [72.0, 2.0]);
    assert_warns(&apart.warnings, "hemispheres");
    assert_eq!(problem(table("lon_dir")).position(1), [-72.0, 2.0]);
}

#[test]
fn a_rating_in_the_last_row_does_not_make_it_one_of_totals() {
    let rated = problem("name,x,y,rating\na,1,2,good\nb,3,4,poor\nc,5,6,average\n");
    assert_eq!(rated.cities(), 3);
}
