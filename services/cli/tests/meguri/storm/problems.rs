//! What the jobs ask for: tours, proofs and routes. And how each kind of answer is checked.

use fastrand::Rng;
use meguri_client::{Client, v1};
use meguri_tsp::Variant;
use serde_json::json;

use crate::support::{CAPACITY, Lab, assert_tour};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Tour,
    /// With no time limit, so it must end proven.
    Proof,
    /// Its time may run out first.
    TimedProof,
    Routes,
}

pub struct Problem {
    pub kind: Kind,
    pub text: String,
    file: String,
    /// Of ten jobs, how many are of this problem.
    share: usize,
}

pub fn write_all(lab: &Lab) -> Vec<Problem> {
    let write = |(kind, size, share)| {
        let file = format!("{kind:?}-{size}");
        let text = match kind {
            Kind::Routes => lab.fleet_problem(&file, size),
            _ => lab.problem(&file, size),
        };
        Problem {
            kind,
            text,
            file,
            share,
        }
    };
    let all = [
        (Kind::Tour, 200, 2),
        (Kind::Tour, 500, 2),
        (Kind::Tour, 1000, 2),
        (Kind::Proof, 90, 1),
        (Kind::TimedProof, 160, 1),
        (Kind::Routes, 60, 1),
        (Kind::Routes, 250, 1),
    ];
    all.map(write).into()
}

pub fn draw<'a>(problems: &'a [Problem], random: &mut Rng) -> &'a Problem {
    let copies = |problem: &'a Problem| std::iter::repeat_n(problem, problem.share);
    (random.choice(Vec::from_iter(problems.iter().flat_map(copies)))).unwrap()
}

impl Problem {
    pub fn wants_proof(&self) -> bool {
        matches!(self.kind, Kind::Proof | Kind::TimedProof)
    }

    /// Checks the answer of `job`, and says what it was.
    pub async fn check(&self, job: &v1::Job, client: &Client, lab: &Lab) -> Option<&'static str> {
        let result = job.result.as_ref()?;
        if self.kind == Kind::Routes {
            self.check_routes(result);
            return Some("routes");
        }
        let tour = json!({"order": result.order, "length": result.length});
        assert_tour(&self.text, &Variant::default(), &tour);
        if !(self.wants_proof() && job.proven) {
            let must_be_proven = self.kind == Kind::Proof && job.state() == v1::JobState::Succeeded;
            assert!(!must_be_proven, "{job:?}");
            return Some("tours");
        }
        let certificate = client.download_certificate(&job.id).await.unwrap();
        std::fs::write(lab.path("job.proof"), certificate).unwrap();
        let ids = result.order.iter().map(|city| format!("{}\n", city + 1));
        let tour = String::from_iter(ids);
        lab.write("job.tour", &format!("TOUR_SECTION\n{tour}-1\n"));
        let checked = lab.json(&format!("check {} job.tour --proof job.proof", self.file));
        assert_eq!(checked["proof"]["proves"], "optimal");
        Some("certificates")
    }

    /// From the file's text alone: every stop is served once, within the capacity, at that length.
    fn check_routes(&self, result: &v1::JobResult) {
        let point = |line: &str| match Vec::from_iter(line.split(' ').map(str::parse::<f64>))[..] {
            [Ok(_), Ok(x), Ok(y)] => Some((x, y)),
            _ => None,
        };
        let points = Vec::from_iter(self.text.lines().filter_map(point));
        let leg = |&[from, to]: &[u32; 2]| {
            let (from, to) = (points[from as usize], points[to as usize]);
            (from.0 - to.0).hypot(from.1 - to.1).round()
        };
        let (mut served, mut length) = (Vec::new(), 0.0);
        for route in &result.routes {
            assert!(route.order.len() <= CAPACITY, "{route:?}");
            let way = [&[0], &route.order[..], &[0]].concat();
            length += way.array_windows().map(leg).sum::<f64>();
            served.extend_from_slice(&route.order);
        }
        served.sort_unstable();
        assert!(served.into_iter().eq(1..points.len() as u32), "{result:?}");
        assert_eq!(length, result.length);
    }
}
