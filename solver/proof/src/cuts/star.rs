//! Fleischmann's star inequality: a comb with many handles, one inside the other.
//!
//! The *level* of a place is the number of handles that it is in. Each tooth reaches from level 0 to
//! the top, and counts as many times as its largest step from one level to the next that it has.

use meguri_checker::MOST_DOMINOES;

use super::label::{Form, HANDLE, Label, Tooth};
use crate::sparse::bits;

/// A tooth's levels must fit the bits of a word, and so must the teeth of a comb.
const MOST_HANDLES: u8 = 63;
pub(crate) const MOST_TEETH: usize = MOST_DOMINOES;

/// For each tooth by its number, a bit for each level that it has.
fn levels(handles: u8, mut labels: impl Iterator<Item = Label>) -> Option<[u64; MOST_TEETH + 1]> {
    let mut levels = [0; MOST_TEETH + 1];
    let mut add = |label: Label| {
        let level = Some(label.level()).filter(|&level| level <= handles.min(MOST_HANDLES))?;
        *levels.get_mut(usize::from(label.tooth().number))? |= 1 << level;
        Some(())
    };
    labels.try_for_each(&mut add).map(|()| levels)
}

fn largest_step(levels: u64) -> u8 {
    let steps = bits(levels).zip(bits(levels).skip(1));
    steps.map(|(low, high)| high - low).max().unwrap_or(0) as u8
}

/// The right side, if `labels` make a true inequality and each tooth has its least weight.
pub(super) fn right_side(handles: u8, labels: impl Iterator<Item = Label> + Clone) -> Option<u32> {
    let levels = levels(handles, labels.clone())?;
    let teeth = levels.iter().rposition(|&own| own != 0)?;
    let mut weights = levels.map(largest_step);
    weights[0] = 0;
    let spans = |&own: &u64| own & 1 == 1 && own.ilog2() == u32::from(handles);
    let has_its_weight = |label: Label| {
        let number = label.tooth().number;
        let weight = weights[usize::from(number)];
        label == Label::of_star(label.level(), Tooth { number, weight })
    };
    let is_valid = handles > 0
        && teeth >= 3
        && teeth % 2 == 1
        && levels[1..=teeth].iter().all(spans)
        && labels.into_iter().all(has_its_weight);
    let weights: u32 = weights.into_iter().map(u32::from).sum();
    is_valid.then_some((teeth as u32 + 1) * u32::from(handles) + 2 * weights)
}

/// Numbers the teeth as they first appear, weighs them, and divides out a common factor. If that
/// leaves one handle, the labels become those of a comb.
pub(super) fn normalise(handles: u8, runs: &mut [(u32, Label)]) -> Option<Form> {
    let levels = levels(handles, runs.iter().map(|run| run.1))?;
    let all = levels.iter().fold(0, |all, own| all | own);
    let divides = |factor: &u8| bits(all).all(|level| level.is_multiple_of(usize::from(*factor)));
    let factor = (1..=handles).rev().find(divides)?;
    let is_flipped = runs.first()?.1.level() > handles / 2;
    let (mut teeth, mut count) = ([Tooth::default(); MOST_TEETH + 1], 0);
    for (_, label) in runs {
        let old = usize::from(label.tooth().number);
        if old > 0 && teeth[old].number == 0 {
            count += 1;
            teeth[old] = Tooth {
                number: count,
                weight: largest_step(levels[old]) / factor,
            };
        }
        let level = label.level().abs_diff(handles * u8::from(is_flipped)) / factor;
        let domino = (1 << teeth[old].number) & !HANDLE;
        *label = match level {
            _ if factor < handles => Label::of_star(level, teeth[old]),
            0 => Label { a: 0, b: domino },
            _ => Label {
                a: HANDLE | domino,
                b: 0,
            },
        };
    }
    Some(match handles / factor {
        _ if factor == handles => Form::Parity { dominoes: count },
        handles => Form::Star { handles },
    })
}
