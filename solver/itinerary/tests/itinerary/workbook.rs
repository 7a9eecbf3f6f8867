//! The workbook, as a spreadsheet reads it.

use std::io::{Cursor, Read};

use calamine::{Data, Reader, Xlsx};
use meguri_itinerary::{Format, Itinerary};

use crate::support::{SHEET, bytes, day, night, routes, tour, vans};

fn book(itinerary: &Itinerary) -> Xlsx<Cursor<Vec<u8>>> {
    Xlsx::new(Cursor::new(bytes(Format::Xlsx, itinerary))).unwrap()
}

/// A sheet's rows, with `|` between cells, numbers after `#`, and times in minutes after `@`.
fn rows(itinerary: &Itinerary, sheet: &str) -> Vec<String> {
    let cell = |cell: &Data| match cell {
        Data::Float(number) => format!("#{}", (number * 10.0).round() / 10.0),
        Data::DateTime(time) => format!("@{:.0}", time.as_f64() * 1440.0),
        other => other.to_string(),
    };
    let row = |row: &[Data]| Vec::from_iter(row.iter().map(cell)).join("|");
    let mut book = book(itinerary);
    assert!(book.worksheet_formula(sheet).unwrap().is_empty());
    let range = book.worksheet_range(sheet).unwrap();
    (range.rows().map(row))
        .map(|row| row.trim_end_matches('|').into())
        .collect()
}

#[test]
fn the_summary_has_each_vehicle_and_says_what_is_not_served() {
    let names = ["Summary", "Not served", "Vehicle 1", "Vehicle 3"];
    assert_eq!(book(&day()).sheet_names(), names);
    let summary = [
        "Routes",
        "3 of 4 stops · 2 of 3 vehicles · 66.7 km",
        "1 stop is not served. The next sheet says why.",
        "",
        "Vehicle|Stops|Distance (km)|Leaves|Ends|Time out|Waiting|Load|Capacity",
        "Vehicle 1|#2|#44.5|@528|@588|@60|@1|#7|#10",
        "Vehicle 3|#1|#22.2|@480|@502|@22|@0|#2|#10",
        "All|#3|#66.7|@480|@588|@82|@1|#9|#20",
    ];
    assert_eq!(rows(&day(), "Summary"), summary);
    let unserved = &rows(&day(), "Not served")[4];
    assert!(unserved.starts_with("Heavy|its demand is more") && unserved.contains("|9 Quay|"));
}

#[test]
fn a_vehicles_sheet_has_its_day_and_users_text_stays_text() {
    let sheet = [
        "Vehicle 1",
        "2 stops · 44.5 km · 08:48–09:48 · load 7 of 10",
        "Routes",
        "",
        "No.|Stop|Address|Code|Arrive|Wait (min)|Leave|Load|Leg (km)|So far (km)|Opens|Closes|Service (min)|Demand|Latitude|Longitude",
        "Start|Depot|||||@528||||||||#35|#135",
        "#1|=1+1|1 Hill, Top|007|@539|#1|@550|#4|#11.1|#11.1|9:00|10:00|#10|#4|#35.1|#135",
        "#2|東京 <b>&|@home|1e3|@561||@566|#7|#11.1|#22.2|||#5|#3|#35.2|#135",
        "Return|Depot|||@588|||#7|#22.2|#44.5|||||#35|#135",
    ];
    assert_eq!(rows(&day(), "Vehicle 1"), sheet);
    assert!(rows(&night(), "Vehicle 1")[6].starts_with("#1|North|@1441|"));
}

#[test]
fn hours_that_were_given_as_numbers_are_also_shown_on_the_clock() {
    let sheet = "name,lat,lon,opens,closes\nDepot,35,135,,\nNorth,35.1,135,0.395833,0.5\n";
    let itinerary = routes(sheet, &vans(1, "08:00-17:00"), vec![vec![1]]);
    let stop = &rows(&itinerary, "Vehicle 1")[6];
    assert!(stop.contains("|09:30–12:00|"), "{stop}");
}

#[test]
fn a_plain_tour_has_its_addresses_and_its_return() {
    let rows = rows(&tour(SHEET, &[0, 1, 2, 4, 3]), "Tour");
    assert!(rows[3].starts_with("No.|Stop|Address|Code|Leg (km)|So far (km)|"));
    assert!(rows[7].starts_with("#4|Heavy|9 Quay||#44.5|#66.7|"));
    assert!(rows[9].starts_with("Return|Depot|||#11.1|#89|"));
}

#[test]
fn a_sheet_prints_one_page_wide_with_its_headings_on_every_page() {
    let file = Cursor::new(bytes(Format::Xlsx, &day()));
    let mut parts = zip::ZipArchive::new(file).unwrap();
    let mut part = |name| {
        let mut text = String::new();
        parts
            .by_name(name)
            .unwrap()
            .read_to_string(&mut text)
            .unwrap();
        text
    };
    let sheet = part("xl/worksheets/sheet3.xml");
    for setting in ["fitToPage=\"1\"", "fitToHeight=\"0\"", "landscape"] {
        assert!(sheet.contains(setting), "{setting}");
    }
    assert!(part("xl/workbook.xml").contains("'Vehicle 1'!$5:$5"));
}

#[test]
fn a_cell_longer_than_excel_allows_is_cut_short() {
    let file = format!("name,x,y,note\na,0,0,{}\nb,1,1,\n", "é".repeat(40_000));
    let row = &rows(&tour(&file, &[0, 1]), "Tour")[4];
    assert_eq!(row.matches('é').count(), 32_767);
}
