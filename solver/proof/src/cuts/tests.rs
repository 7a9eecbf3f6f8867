use fastrand::Rng;

use super::{Cut, Form, HANDLE, Label, Tooth};

const PLACES: usize = 9;

fn any_parity_cut(random: &mut Rng) -> (Form, Vec<Label>) {
    let dominoes = [0, 1, 3, 5][random.usize(..4)];
    let label = |_| {
        let (inside, half) = (random.u64(..1 << dominoes) << 1, random.u64(..));
        Label {
            a: (inside | HANDLE) & half,
            b: inside & !half,
        }
    };
    (Form::Parity { dominoes }, (0..PLACES).map(label).collect())
}

/// Most have three whole teeth. The weights are left for the cut to work out.
fn any_star(random: &mut Rng) -> (Form, Vec<Label>) {
    let handles = random.u8(1..=6);
    let label = |place: u8| {
        let (level, number) = match place {
            0..6 if random.u8(..20) > 0 => (place % 2 * handles, 1 + place / 2),
            _ => (random.u8(..=handles), random.u8(..4)),
        };
        Label::of_star(level, Tooth { number, weight: 0 })
    };
    let mut labels: Vec<Label> = (0..PLACES as u8).map(label).collect();
    random.shuffle(&mut labels);
    (Form::Star { handles }, labels)
}

fn labels_of(cut: &Cut) -> Vec<Label> {
    (cut.runs()
        .flat_map(|run| (run.0..run.1).map(move |_| run.2)))
    .collect()
}

#[test]
fn the_normal_form_of_a_parity_cut_keeps_every_coefficient() {
    let (mut random, mut valid) = (Rng::with_seed(1), 0);
    for _ in 0..2000 {
        let (form, labels) = any_parity_cut(&mut random);
        if let Some(cut) = Cut::new(form, (1..).zip(labels.clone())) {
            let kept = labels_of(&cut);
            for (a, b) in (0..PLACES).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let before = form.coefficient(labels[a], labels[b]);
                assert_eq!(form.coefficient(kept[a], kept[b]), before);
            }
            valid += 1;
        }
    }
    assert!(valid > 1000);
}

#[test]
fn no_tour_violates_a_cut_and_some_meet_it() {
    let mut random = Rng::with_seed(2);
    for any_cut in [any_parity_cut, any_star] {
        let mut met = 0;
        for _ in 0..1000 {
            let (form, labels) = any_cut(&mut random);
            let Some(cut) = Cut::new(form, (1..).zip(labels)) else {
                continue;
            };
            assert!(cut.is_valid(PLACES as u32));
            let mut tour = labels_of(&cut);
            for _ in 0..300 {
                random.shuffle(&mut tour);
                let leg = |a: usize| cut.form().coefficient(tour[a], tour[(a + 1) % PLACES]);
                let left_side: u32 = (0..PLACES).map(leg).sum();
                assert!(left_side >= cut.right_side(), "{cut:?}");
                met += u32::from(left_side == cut.right_side());
            }
        }
        assert!(met > 500, "{met}");
    }
}

#[test]
fn a_set_of_none_or_all_and_an_even_number_of_dominoes_make_no_cut() {
    assert!(Cut::subtour(vec![], 4).is_none());
    assert!(Cut::subtour(vec![0, 1, 2, 3], 4).is_none());
    assert_eq!(Cut::subtour(vec![0, 3], 4), Cut::subtour(vec![2, 1], 4));
    let labels = [(0, 0), (2, 0), (0, 2), (4, 0), (0, 4)].map(|(a, b)| Label { a, b });
    assert!(Cut::new(Form::Parity { dominoes: 2 }, (1..).zip(labels)).is_none());
}

#[test]
fn a_cut_with_changed_bytes_is_refused_or_still_holds() {
    let (mut random, mut counts) = (Rng::with_seed(3), [0; 2]);
    for round in 0..20_000 {
        let (form, labels) = [any_parity_cut, any_star][round % 2](&mut random);
        let Some(cut) = Cut::new(form, (1..).zip(labels)) else {
            continue;
        };
        let mut bytes = postcard::to_stdvec(&cut).unwrap();
        let place = random.usize(..bytes.len());
        bytes[place] = random.u8(..) >> random.u8(..8);
        let Ok(changed) = postcard::from_bytes::<Cut>(&bytes) else {
            continue;
        };
        let is_valid = changed.is_valid(PLACES as u32);
        counts[usize::from(is_valid)] += 1;
        if is_valid {
            let tour = labels_of(&changed);
            let leg = |a: usize| changed.form().coefficient(tour[a], tour[(a + 1) % PLACES]);
            assert!((0..PLACES).map(leg).sum::<u32>() >= changed.right_side());
        }
    }
    assert!(counts.iter().all(|&count| count > 1000), "{counts:?}");
}
