//! A certificate as a file, and its check against a problem and a tour.
//!
//! The file is a first line, the BLAKE3 hash of all that follows it, the problem's fingerprint, and
//! the [`Certificate`] in postcard's encoding. The hashes only give plainer errors: nothing that is
//! proven rests on them.

use meguri_tsp::Objective;

use crate::certificate::Certificate;
use crate::flaw::Flaw;
use crate::instance::Instance;
use crate::verify::Summary;

/// Raise the number with any change to [`Certificate`] or to the meaning of an [`Instance`].
const FIRST_LINE: &[u8] = b"meguri proof 1\n";

impl Certificate {
    /// The file for this certificate of `instance`.
    pub fn to_bytes(&self, instance: &Instance) -> Vec<u8> {
        let body = postcard::to_extend(self, instance.fingerprint().to_vec());
        let body = body.expect("memory takes any length");
        [FIRST_LINE, blake3::hash(&body).as_bytes(), &body].concat()
    }

    /// The certificate in a `file`, and the fingerprint of its problem. Nothing is verified yet.
    pub fn from_bytes(file: &[u8]) -> Result<(Self, [u8; 32]), Flaw> {
        let rest = file.strip_prefix(FIRST_LINE).ok_or(Flaw::Format)?;
        let (hash, body) = rest.split_first_chunk::<32>().ok_or(Flaw::Damaged)?;
        if blake3::hash(body) != *hash {
            return Err(Flaw::Damaged);
        }
        let (fingerprint, encoded) = body.split_first_chunk().ok_or(Flaw::Format)?;
        match postcard::take_from_bytes(encoded) {
            Ok((certificate, [])) => Ok((certificate, *fingerprint)),
            _ => Err(Flaw::Format),
        }
    }
}

/// What a certificate has been found to prove.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Verdict {
    /// Whether the distances are whole. If not, it holds to [`PRECISION`](crate::PRECISION).
    pub is_exact: bool,
    /// What it holds.
    pub summary: Summary,
}

/// Checks that `file` proves `tour` to be the shortest of `objective`, or without one, that there
/// is no tour.
pub fn check(objective: &Objective, tour: Option<&[u32]>, file: &[u8]) -> Result<Verdict, Flaw> {
    tour.map(|tour| objective.measure(tour)).transpose()?;
    let (certificate, fingerprint) = Certificate::from_bytes(file)?;
    let instance = Instance::with_exponent(objective, Some(certificate.exponent))?;
    if instance.fingerprint() != fingerprint {
        return Err(Flaw::OtherProblem);
    }
    let goal = tour.map_or(instance.goal(None), |tour| instance.needed(tour));
    match certificate.verify(&instance, goal) {
        Err(Flaw::Weak(step)) if tour.is_none() => Err(Flaw::NeedsTour(step)),
        verified => Ok(Verdict {
            is_exact: instance.is_whole() || tour.is_none(),
            summary: verified?,
        }),
    }
}
