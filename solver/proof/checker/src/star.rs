//! Validates a star.
//!
//! Why it holds: say that a tour *misses* a tooth at a handle if none of its edges within the tooth
//! leaves that handle. A handle at which `u` of the `t` teeth are missed is left `t − u` times at
//! least, and an even number of times, so `t + 1 − 2u` times at least. A tour that leaves a tooth
//! `2 + 2e` times goes through it in `1 + e` paths. So it misses at most `e` of the steps between
//! the tooth's levels, each of no more handles than the tooth's weight. What the handles lose by a
//! tooth, the tooth gains.

use crate::certificate::StarRun;

/// The right-hand side.
pub(crate) fn least_of_star(
    handles: u8,
    weights: &[u8],
    runs: &[StarRun],
    nodes: u32,
) -> Result<i128, &'static str> {
    if weights.len().is_multiple_of(2) || weights.len() < 3 {
        return Err("it has an even number of teeth, or only one");
    }
    let starts = runs.iter().map(|run| run.start).chain([nodes]);
    if starts.clone().next() != Some(0) || !starts.is_sorted_by(|a, b| a < b) {
        return Err("its runs are out of order or out of range");
    }
    let mut teeth = vec![Vec::new(); weights.len()];
    for run in runs {
        if run.level > handles {
            return Err("a node is in more handles than there are");
        }
        if let Some(index) = run.tooth {
            let levels = teeth.get_mut(usize::from(index));
            levels.ok_or("a tooth has no weight")?.push(run.level);
        }
    }
    for (levels, &weight) in teeth.iter_mut().zip(weights) {
        levels.sort_unstable();
        if (levels.first(), levels.last()) != (Some(&0), Some(&handles)) {
            return Err("a tooth lacks a node in all handles, or one in none");
        }
        if levels.windows(2).any(|step| step[1] - step[0] > weight) {
            return Err("a tooth weighs less than a step between its levels");
        }
    }
    let sum: i128 = weights.iter().map(|&weight| i128::from(weight)).sum();
    Ok((weights.len() as i128 + 1) * i128::from(handles) + 2 * sum)
}
