//! What the property tests and the fuzzer do with each file.

use std::io;
use std::sync::Arc;

use meguri_tsp::{
    Content, Coordinates, DrillFile, Edges, Fleet, Missing, Objective, Problem, ReadSettings,
    Routes, Routing, TourFormat, Variant, Weights, read_input, read_tour,
};

/// Reads a file with and without settings, and uses whatever it gives. Panics only on a fault of the library.
pub fn exercise(file: &[u8]) {
    let _ = read_tour(file, &Problem::from_matrix(3, vec![1.0; 9]).unwrap());
    for settings in [ReadSettings::default(), settings(file.len())] {
        let Ok(input) = read_input(file, &settings) else {
            continue;
        };
        if let Some(drill) = &input.drill {
            write_back(drill, &input.reading.problem);
        }
        use_problem(input.reading.problem);
    }
}

/// One of the combinations of settings, by its number.
fn settings(number: usize) -> ReadSettings {
    let mut settings = ReadSettings::default();
    settings.format = Some([Content::Points, Content::Matrix, Content::Edges][number % 3]);
    if number % 2 == 1 {
        settings.coordinates = Some([Coordinates::Dms, Coordinates::Plane][number / 2 % 2]);
        settings.edges = Some([Edges::Directed, Edges::Undirected][number / 2 % 2]);
        settings.missing = Some(Missing::Cost(0.0));
        settings.matrix_labels = Some(true);
    }
    settings
}

fn use_problem(problem: Problem) {
    let objective = Objective::new(Arc::new(problem), &Variant::default()).unwrap();
    let problem = objective.problem();
    assert_eq!(
        Problem::from_bytes(&problem.to_bytes()).as_ref(),
        Ok(problem)
    );
    let order = Vec::from_iter(0..problem.cities() as u32);
    assert!(objective.measure(&order).ok().is_none_or(f64::is_finite));
    objective.warnings();
    // A few bytes may repeat a hole or a row many times, and writing them all shows nothing new.
    if order.len() <= 1000 {
        route(problem);
        for format in [
            TourFormat::Tsplib,
            TourFormat::Csv,
            TourFormat::GeoJson,
            TourFormat::Svg,
        ] {
            let _ = format.write(&objective, &order, io::sink());
        }
    }
}

/// Whatever routing problem it makes can check a route, and explain what that leaves out.
fn route(problem: &Problem) {
    let fleet = Fleet {
        vehicles: Some(1),
        speed: "30km/h".parse().ok(),
        shift: "22:00-06:00".parse().ok(),
        ..Fleet::default()
    };
    for fleet in [Fleet::default(), fleet] {
        let routing = Routing::new(Arc::new(problem.clone()), &Variant::default(), &fleet);
        if let Ok(Some(routing)) = routing {
            let schedule = routing.check(&Routes(vec![routing.stops()[..1].into()]));
            assert!(schedule.ok().is_none_or(|it| it.length.is_finite()));
        }
    }
}

/// A drill file that is written backwards has the same holes under the same tools.
fn write_back(drill: &DrillFile, problem: &Problem) {
    let mut file = Vec::new();
    let order = Vec::from_iter((0..problem.cities() as u32).rev());
    if order.len() > 1000 || drill.write(&order, &mut file).is_err() {
        return;
    }
    let again = read_input(&file, &ReadSettings::default()).unwrap();
    let mut expected = holes(drill);
    expected.iter_mut().for_each(|(_, holes)| holes.reverse());
    assert_eq!(holes(&again.drill.unwrap()), expected);
}

/// Each tool's name and the positions of its holes.
pub fn holes(drill: &DrillFile) -> Vec<(String, Vec<[f64; 3]>)> {
    let tools =
        drill
            .tools()
            .into_iter()
            .map(|tool| match drill.tool_problem(&tool).unwrap().weights() {
                Weights::Points { points, .. } => (tool.name, points.clone()),
                Weights::Matrix(_) => panic!("holes are points"),
            });
    tools.collect()
}
