//! Tables with one point a row.

use meguri_tsp::{Decimal, Format, Norm, Problem, ReadOptions, Rounding, read};

use crate::support::*;

const FARM: [[f64; 3]; 3] = [[1250.5, 7.0, 0.0], [-3.25, 40.0, 0.0], [16.0, 0.125, 0.0]];

fn farm() -> Problem {
    Problem::from_points(Norm::Euclidean, Rounding::None, FARM.into()).unwrap()
}

fn with_columns(file: &str, columns: &str) -> Result<Problem, String> {
    let options = ReadOptions {
        columns: columns.parse().unwrap(),
        ..ReadOptions::default()
    };
    read(file.as_bytes(), &options)
        .map(|reading| reading.problem)
        .map_err(|error| error.to_string())
}

#[test]
fn untidy_tables_give_the_clean_result() {
    let expected = named(farm(), &["Old Mill", "Barn", "Well"]);
    for file in [
        "name,x,y\nOld Mill,1250.5,7\nBarn,-3.25,40\nWell,16,0.125\n",
        "Name\tX\tY\r\nOld Mill\t1250.5\t7\r\nBarn\t-3.25\t40\r\nWell\t16\t0.125",
        "name,x,y\rOld Mill,1250.5,7\rBarn,-3.25,40\rWell,16,0.125\r\u{1a}",
        "Farm 2031;;\n;;\nName;X;Y\nOld Mill;1.250,5;7\n\nBarn;-3,25;40\n;;\nWell;16;0,125\n",
        "sep=,\nname,x,y\n\"Old Mill\", \"1,250.5\" ,7\nBarn,−3.25,４０\nWell,'16,1.25e-1\n",
        "Y (m),load,name,X (m),\n7,1,Old Mill,1250.5,\n40,,Barn,-3.25,\n0.125,x,Well,16,\n",
        ",,name,x,y\n,,,[m],[m]\n,,Old Mill,1250.5,7\n,,Barn,-3.25,40\n,,Well,16,0.125\n",
        "名前,Ｘ座標,Ｙ座標\nOld Mill,1250.5,7\nBarn,-3.25,40\nWell,16,0.125\n",
        "name,x,y\nOld Mill,1250.5,7\n# the east field\nBarn,-3.25,40\nname,x,y\nWell,16,0.125\n",
        "Old Mill  1250.5  7\nBarn      -3.25   40\nWell      16      0.125\n",
    ] {
        let reading = reading(file);
        assert_eq!(bare(&reading.problem), expected, "{file}");
        assert_eq!(reading.warnings, [""; 0], "{file}");
    }
}

#[test]
fn rows_without_names_are_numbered() {
    for file in [
        "1250.5,7\n-3.25,40\n16,0.125\n",
        "1250,5 7\n-3,25 40\n16 0,125\n",
        "1 1250.5 7\n2 -3.25 40\n3 16 0.125\n",
        "# x y\n1.2505e+03 7e0\n-3.25 40\n16 0.125\n",
        ",x,y\n0,1250.5,7\n1,-3.25,40\n2,16,0.125\n",
    ] {
        assert_eq!(problem(file), farm(), "{file}");
    }
}

#[test]
fn a_third_coordinate_counts() {
    assert_eq!(closed(problem("x,y,z\n0,0,0\n2,3,6\n")).distance(0, 1), 7.0);
}

#[test]
fn degrees_give_great_circle_metres() {
    let one_degree = 6_371_008.8_f64.to_radians();
    for file in [
        "lat,lon\n0,179.5\n0,-179.5\n",
        "経度;緯度\n10;43,062\n10;44,062\n",
        "stop_lat,stop_lon\n４３．０６２,10\n44.062,10\n",
        "Latitude,Longitude\n0°30′S,10°W\n0.5 N,-10\n",
    ] {
        let distance = closed(problem(file)).distance(0, 1);
        assert!((distance - one_degree).abs() < 1e-6, "{file}: {distance}");
    }
}

#[test]
fn totals_and_footers_are_left_out_with_a_warning() {
    for footer in [
        "Total,1263.25,47.125\n",
        "Total,1263.25,47.125\nSurveyed in May,,\n",
        "Surveyed in May\nTotal,1263.25,47.125\n",
    ] {
        let reading = reading(format!(
            "name,x,y\na,1250.5,7\nb,-3.25,40\nc,16,0.125\n{footer}"
        ));
        assert_eq!(points(&reading.problem), FARM);
        assert_warns(&reading.warnings, "from line 5 on");
    }
    assert_eq!(
        problem("name,x,y\nShell,1,2\nTotal,3,4\nEsso,5,6\n").cities(),
        3
    );
}

#[test]
fn a_setting_says_whether_the_last_row_holds_totals() {
    let read = |last: &str, totals| {
        let file = format!("name,x,y\nShell,1,2\nEsso,5,6\n{last},3,4\n");
        reading_with(file, |it| it.totals = totals)
    };
    assert_warns(&read("Total", None).warnings, "--totals no");
    let told = read("Total", Some(false));
    assert_eq!((told.problem.cities(), told.warnings.len()), (3, 0));
    assert_eq!(read("Everything", None).problem.cities(), 3);
    assert_eq!(
        ids(&read("Everything", Some(true)).problem),
        ["Shell", "Esso"]
    );
}

#[test]
fn columns_can_be_named_or_numbered() {
    let file = "tag,a,b,c\nP,7,9,1250.5\nQ,40,9,-3.25\nR,0.125,9,16\n";
    assert_refused(file, "--columns");
    let expected = named(farm(), &["P", "Q", "R"]);
    assert_eq!(bare(&with_columns(file, "x=C,y=a").unwrap()), expected);
    assert_eq!(bare(&with_columns(file, "id=1,x=4,y=2").unwrap()), expected);
    assert!(
        with_columns(file, "x=east,y=a")
            .unwrap_err()
            .contains("no column \"east\"")
    );
    assert!(
        with_columns(file, "x=c,lat=a")
            .unwrap_err()
            .contains("needs x and y")
    );
}

#[test]
fn thousands_or_fractions_are_settled_by_other_numbers_or_the_flag() {
    assert_eq!(points(&problem("x;y\n1.234;2,5\n"))[0][0], 1234.0);
    assert_eq!(points(&problem("x;y\n1.234;2.5\n"))[0][0], 1.234);
    assert_eq!(points(&problem("x,y\n1.234,2\n"))[0][0], 1.234);

    assert_refused("x\ty\n1.234\t2,5\n1.5\t3\n", "--decimal");

    let file = "x;y\n1.234;2\n";
    assert_refused(
        file,
        "line 2: \"1.234\" could be 1.234 or 1234; pass --decimal",
    );
    for (decimal, x) in [(Decimal::Point, 1.234), (Decimal::Comma, 1234.0)] {
        let options = ReadOptions {
            decimal: Some(decimal),
            ..ReadOptions::default()
        };
        assert_eq!(
            points(&read(file.as_bytes(), &options).unwrap().problem)[0][0],
            x
        );
    }
}

#[test]
fn guesses_are_warned_of() {
    assert_warns(&reading("a,b\n1,2\n3,4\n5,6\n").warnings, "--columns lat=");
    assert_warns(
        &reading("name,x,y\nA,1,2\nA,3,4\n").warnings,
        "several cities",
    );

    assert_warns(&reading("name,x,y\n#1,1,2\n# 2,3,4\n").warnings, "line 3");

    assert_warns(
        &reading("Nara,34.68,135.8\nKobe,34.69,135.2\n").warnings,
        "columns 2 and 3",
    );

    let file = "0,5\n7,0\n";
    assert_warns(&reading(file).warnings, "--format points");
    let options = ReadOptions {
        format: Some(Format::Points),
        ..ReadOptions::default()
    };
    let problem = read(file.as_bytes(), &options).unwrap().problem;
    assert_eq!(points(&problem), [[0.0, 5.0, 0.0], [7.0, 0.0, 0.0]]);
}

#[test]
fn faults_are_named_with_their_line() {
    for (file, cause) in [
        ("", "empty"),
        ("x,y\n", "no rows"),
        ("x,y\n1,2\n\n3,NaN\n", "line 4: \"NaN\" is not a finite"),
        ("n/a,2\n3,4\n5,6\n", "line 1: \"n/a\""),
        ("x,y\n1,2\n3,\n4,5\n", "line 3: y is missing"),
        (
            "name,x,y\na,1,2\nb,,\nc,4,5\n",
            "line 3: \"b\" stands among",
        ),
        ("x,y\n1,2\n3,5,4,5\n", "line 3: the row has 4 cells"),
        ("name,x,y\na,1,2\n\"b,3,4\nc,5,6\n", "line 3: a quote opens"),
        (
            "lat,lon\n135.5,34.7\n",
            "line 2: latitude 135.5 is outside -90 to 90; are lat and lon swapped?",
        ),
        ("x,y,lat,lon\n1,2,3,4\n", "both x, y and lat, lon"),
        ("from_lat,to_lat,lon\n1,2,3\n", "could be lat"),
    ] {
        assert_refused(file, cause);
    }
}
