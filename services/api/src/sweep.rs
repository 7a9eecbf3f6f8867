//! Spells a batch out: its listed jobs, and then every job of its sweep.

use std::sync::Arc;

use meguri_model::{Labels, Schedule};
use meguri_proto::{BadField, MOST_JOBS, MOST_LABELS, v1};
use meguri_store::NewJob;

use crate::check::{self, Checked};
use crate::intake::Taken;

/// Where a batch names a problem.
pub(crate) enum Mention {
    Listed {
        index: usize,
        options: Option<Box<v1::Options>>,
        labels: Labels,
        warm_start: Option<Arc<v1::WarmStart>>,
    },
    Swept(usize),
}

impl Mention {
    /// The path of the problem in the request.
    pub fn path(&self) -> String {
        match self {
            Self::Listed { index, .. } => format!("jobs[{index}].problem"),
            Self::Swept(index) => format!("sweep.problems[{index}]"),
        }
    }
}

/// What the jobs of a batch have in common.
pub(crate) struct Outline {
    options: v1::Options,
    /// The same, with the one seed that the sweep starts from.
    sweep_options: v1::Options,
    labels: Arc<Labels>,
    schedule: Schedule,
    warm_start: Option<Arc<v1::WarmStart>>,
    axes: Vec<v1::Axis>,
    listed: usize,
    repeats: usize,
}

/// A checked job, as the first of its repeats.
pub(crate) struct Entry {
    /// Its place among the entries of its batch.
    pub place: usize,
    pub job: Checked,
    /// Its labels beside those of the batch.
    labels: Labels,
    /// Its own or else the batch's, until `first_answer` has been made of it.
    pub warm_start: Option<Arc<v1::WarmStart>>,
    pub first_answer: Option<Arc<[u32]>>,
}

/// The jobs of a batch. What they share is held once, and each is made only as it is stored.
pub(crate) struct Jobs {
    outline: Arc<Outline>,
    entries: Vec<Entry>,
}

/// Each problem that a batch names, and where.
pub(crate) type Mentions = Vec<(Option<v1::ProblemSource>, Mention)>;

impl Outline {
    /// Takes `request` apart, unless it has too many jobs.
    pub fn read(
        request: v1::SubmitBatchRequest,
        schedule: Schedule,
    ) -> Result<(Self, Mentions), BadField> {
        let sweep_size = request.sweep.as_ref().map_or(Ok(0), size)?;
        let jobs = request.jobs.len().saturating_add(sweep_size);
        if !(1..=MOST_JOBS).contains(&jobs) {
            let reason = format!("a batch has from 1 to {MOST_JOBS} jobs, not {jobs}");
            return Err(BadField::new("jobs", reason));
        }
        let sweep = request.sweep.unwrap_or_default();
        let options = request.options.unwrap_or_default();
        let mut sweep_options = options.clone();
        sweep_options
            .seed
            .get_or_insert_with(meguri_request::random_seed);
        check::labels(&request.labels)?;
        let outline = Self {
            options,
            sweep_options,
            labels: Arc::new(request.labels),
            schedule,
            warm_start: request.warm_start.map(Arc::new),
            axes: sweep.axes,
            listed: request.jobs.len(),
            repeats: sweep.repeats.max(1) as usize,
        };
        let listed = request.jobs.into_iter().enumerate().map(|(index, job)| {
            let (options, labels) = (job.options.map(Box::new), job.labels);
            let mention = Mention::Listed {
                index,
                options,
                labels,
                warm_start: job.warm_start.map(Arc::new),
            };
            (job.problem, mention)
        });
        let swept = (sweep.problems.into_iter().enumerate())
            .map(|(index, problem)| (Some(problem), Mention::Swept(index)));
        Ok((outline, listed.chain(swept).collect()))
    }

    /// Checks the jobs that `mention` stands for against their problem, and adds them to `entries`.
    pub fn check(
        &self,
        problem: &Taken,
        mention: Mention,
        entries: &mut Vec<Entry>,
    ) -> Result<(), BadField> {
        match mention {
            Mention::Listed {
                index,
                options,
                labels,
                warm_start,
            } => {
                let options = self.options.overlaid(&options.unwrap_or_default());
                let job = (self.check_labels(&labels))
                    .and_then(|()| check::job(problem, options, &self.schedule));
                entries.push(Entry {
                    place: index,
                    job: job.map_err(|bad| self.blame(index, problem, bad))?,
                    labels,
                    warm_start: warm_start.or_else(|| self.warm_start.clone()),
                    first_answer: None,
                });
            }
            Mention::Swept(index) => {
                let count = self.combinations();
                for number in 0..count {
                    let job = check::job(problem, self.combination(number, count), &self.schedule);
                    let place = self.listed + index * count + number;
                    entries.push(Entry {
                        place,
                        job: job.map_err(|bad| self.blame(place, problem, bad))?,
                        labels: Labels::new(),
                        warm_start: self.warm_start.clone(),
                        first_answer: None,
                    });
                }
            }
        }
        Ok(())
    }

    /// Says of a fault that it is one of the entry at `place`, whose problem is `problem`.
    pub fn blame(&self, place: usize, problem: &Taken, bad: BadField) -> BadField {
        let Some(swept) = place.checked_sub(self.listed) else {
            return bad.within(format!("jobs[{place}]"));
        };
        let (index, name) = (swept / self.combinations(), problem.problem.name());
        let reason = format!("{} (for sweep.problems[{index}] {name})", bad.reason);
        BadField { reason, ..bad }
    }

    /// How many jobs the entry at `place` stands for.
    pub fn repeats_of(&self, place: usize) -> usize {
        if place < self.listed { 1 } else { self.repeats }
    }

    fn combinations(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// One of the `count` combinations of the axes' values. The last axis changes fastest.
    fn combination(&self, number: usize, count: usize) -> v1::Options {
        let mut stride = count;
        (self.axes.iter()).fold(self.sweep_options.clone(), |options, axis| {
            stride /= axis.values.len();
            options.overlaid(&axis.values[number / stride % axis.values.len()])
        })
    }

    fn check_labels(&self, own: &Labels) -> Result<(), BadField> {
        check::labels(own)?;
        let added = own.keys().filter(|key| !self.labels.contains_key(*key));
        if self.labels.len() + added.count() > MOST_LABELS {
            return Err(check::too_many_labels());
        }
        Ok(())
    }
}

impl Jobs {
    pub fn new(outline: Arc<Outline>, mut entries: Vec<Entry>) -> Self {
        entries.sort_unstable_by_key(|entry| entry.place);
        Self { outline, entries }
    }

    /// Each job, as the first of its repeats.
    pub fn alike(&self) -> impl Iterator<Item = &Checked> {
        self.repeats().map(|(entry, _)| &entry.job)
    }

    /// About how many bytes of text their rows will hold.
    pub fn text_bytes(&self) -> usize {
        let of_labels = |labels: &Labels| -> usize {
            let sizes = labels.iter().map(|(key, value)| key.len() + value.len());
            sizes.sum()
        };
        let shared = of_labels(&self.outline.labels);
        let of_job = |(entry, _): (&Entry, _)| {
            let warnings: usize = entry.job.warnings.iter().map(String::len).sum();
            shared + of_labels(&entry.labels) + warnings
        };
        self.repeats().map(of_job).sum()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = NewJob> {
        self.repeats().map(|(entry, repeat)| {
            let mut labels = self.outline.labels.clone();
            if !entry.labels.is_empty() {
                Arc::make_mut(&mut labels).extend(entry.labels.clone());
            }
            let mut job = entry.job.clone().labelled(labels);
            job.settings.search.seed = job.settings.search.seed.wrapping_add(repeat as u64);
            job.settings.search.initial_tour = entry.first_answer.as_deref().map(Vec::from);
            job
        })
    }

    /// Each job's entry, and which repeat it is. Repeats come last, so a sweep that is cut short
    /// has covered most.
    fn repeats(&self) -> impl ExactSizeIterator<Item = (&Entry, usize)> {
        let (listed, swept) = self.entries.split_at(self.outline.listed);
        (0..listed.len() + swept.len() * self.outline.repeats).map(move |index| {
            match index.checked_sub(listed.len()) {
                None => (&listed[index], 0),
                Some(index) => (&swept[index % swept.len()], index / swept.len()),
            }
        })
    }
}

fn size(sweep: &v1::Sweep) -> Result<usize, BadField> {
    if sweep.problems.is_empty() {
        return Err(BadField::new("sweep.problems", "must not be empty"));
    }
    if let Some(index) = sweep.axes.iter().position(|axis| axis.values.is_empty()) {
        let path = format!("sweep.axes[{index}].values");
        return Err(BadField::new(path, "must not be empty"));
    }
    let factors = sweep.axes.iter().map(|axis| axis.values.len());
    let factors = factors.chain([sweep.problems.len(), sweep.repeats.max(1) as usize]);
    Ok(factors.fold(1, usize::saturating_mul))
}
