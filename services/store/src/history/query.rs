//! Turns a filter into a query that walks one index and stops when its page is full.
//!
//! Each part of a filter is a table with an index in the order of the jobs' ids. The part that the
//! fewest rows pass is walked, and the others are probed. The walk stays within the bounds
//! that times and keys give. No text of a user's gets into the SQL: only keys and numbers.

use std::ops::RangeInclusive;

use meguri_model::{Filter, Place, RunId, RunState, Sort};

use crate::jobs::job_columns;
use crate::runs::run_columns;

/// The ids of jobs, from the first to the last.
pub(super) type Ids = RangeInclusive<i64>;

pub(super) const ALL_IDS: Ids = 0..=i64::MAX;

pub(super) struct Search<'a> {
    pub filter: &'a Filter,
    /// If runs are sought and not jobs, the states that they may be in. None means any.
    pub runs: Option<&'a [RunState]>,
    pub sort: Sort,
    /// For jobs, the run's number does not count.
    pub after: Option<Place<RunId>>,
    pub limit: u32,
}

/// What is read of each row that is found.
pub(super) enum Select {
    /// All that `read_job` needs, and for a run `read_run`.
    Whole,
    /// These columns of `jobs`, in a search for jobs.
    OfJobs(&'static str),
    /// `found_job` and its `labels`, and for a run `found_run`.
    Labels,
}

/// A table that takes part in a search.
pub(super) struct Part {
    /// As it stands after `FROM`.
    pub table: String,
    /// Its column of job ids.
    pub id: String,
    pub condition: Option<String>,
}

impl Part {
    fn key((index, key): (usize, i64)) -> Self {
        Self {
            table: format!("job_keys AS key{index}"),
            id: format!("key{index}.job_id"),
            condition: Some(format!("key{index}.key = {key}")),
        }
    }

    fn states(table: &str, id: &str, states: Vec<&str>) -> Self {
        // Several states come from the index unsorted. With the commonest, a plain walk is sooner.
        let is_dense = states.len() > 1 && states.contains(&"succeeded");
        let unindexed = if is_dense { " || ''" } else { "" };
        let listed = states.join("', '");
        Self {
            table: table.into(),
            id: format!("{table}.{id}"),
            condition: (!states.is_empty())
                .then(|| format!("{table}.state{unindexed} IN ('{listed}')")),
        }
    }

    /// This part of `jobs`, for only those that are proven or only those that are not.
    fn proven(mut self, proven: Option<bool>) -> Self {
        // As the index `jobs_proven` spells it.
        const PROVEN: &str = "(jobs.stop_reason = 'Optimal' OR jobs.no_tour = 1)";
        let test = proven.map(|is| format!("{PROVEN}{}", if is { "" } else { " IS NOT TRUE" }));
        let tests = self.condition.into_iter().chain(test);
        self.condition = tests.reduce(|states, test| format!("{states} AND {test}"));
        self
    }
}

impl Search<'_> {
    /// The table of what is sought, its column of job ids, and the column that times apply to.
    pub fn subject(&self) -> [&'static str; 3] {
        match self.runs {
            None => ["jobs", "id", "created"],
            Some(_) => ["runs", "job_id", "started"],
        }
    }

    pub fn parts(&self, keys: &[i64]) -> Vec<Part> {
        let mut parts: Vec<_> = keys.iter().copied().enumerate().map(Part::key).collect();
        if self.runs.is_none() || !self.filter.states.is_empty() || self.filter.proven.is_some() {
            let states = self.filter.states.iter().map(|state| state.name());
            parts.push(Part::states("jobs", "id", states.collect()).proven(self.filter.proven));
        }
        if let Some(states) = self.runs {
            let states = states.iter().map(|state| state.name());
            parts.push(Part::states("runs", "job_id", states.collect()));
        }
        parts
    }

    /// The ids that are left once the pages before have been taken from `ids`.
    pub fn narrow(&self, ids: Ids) -> Ids {
        let (first, last) = ids.into_inner();
        match (self.sort, self.after.map(|place| place.id.job.0)) {
            (Sort::Newest, Some(job)) => first..=last.min(job),
            (Sort::Oldest, Some(job)) => first.max(job)..=last,
            _ => first..=last,
        }
    }

    /// What the rows are sorted by, given the column of job ids.
    fn order(&self, id: &str) -> Vec<String> {
        let [table, ..] = self.subject();
        let length = (self.sort == Sort::Shortest).then(|| format!("{table}.length"));
        let number = self.runs.map(|_| "runs.number".into());
        length
            .into_iter()
            .chain([id.into()])
            .chain(number)
            .collect()
    }

    fn order_by(&self, id: &str) -> String {
        let way = if self.sort == Sort::Newest {
            " DESC"
        } else {
            ""
        };
        format!("ORDER BY {}{way}", self.order(id).join(&format!("{way}, ")))
    }

    /// All that a row must meet apart from the parts' own conditions. `$1` is the place's length.
    fn limits(&self, id: &str, ids: &Ids) -> Vec<String> {
        let [table, _, time] = self.subject();
        let mut limits = Vec::new();
        if *ids != ALL_IDS {
            limits.push(format!("{id} BETWEEN {} AND {}", ids.start(), ids.end()));
        }
        for (bound, test) in [(self.filter.since, ">="), (self.filter.until, "<")] {
            limits.extend(bound.map(|at| format!("{table}.{time} {test} {}", at.as_microsecond())));
        }
        if self.sort == Sort::Shortest {
            limits.push(format!("{table}.length IS NOT NULL"));
        }
        if let Some(Place { id: run, length }) = self.after {
            let place = (length.map(|_| "$1".into()).into_iter())
                .chain([run.job.to_string()])
                .chain(self.runs.map(|_| run.number.to_string()));
            let test = if self.sort == Sort::Newest { '<' } else { '>' };
            let (row, place) = (self.order(id), place.collect::<Vec<_>>());
            limits.push(format!(
                "({}) {test} ({})",
                row.join(", "),
                place.join(", ")
            ));
        }
        limits
    }

    /// The query for `columns` of the parts' own tables. The first part is the one that is walked.
    fn walk(&self, columns: &str, parts: &[Part], ids: &Ids) -> String {
        let id = &parts[0].id;
        let tables: Vec<_> = parts.iter().map(|part| part.table.as_str()).collect();
        let conditions: Vec<_> = (parts.iter().filter_map(|part| part.condition.clone()))
            .chain(parts[1..].iter().map(|part| format!("{} = {id}", part.id)))
            .chain(self.limits(id, ids))
            .chain(["TRUE".into()])
            .collect();
        // SQLite takes the tables of a cross join in the order given.
        format!(
            "SELECT {columns} FROM {} WHERE {} {} LIMIT {}",
            tables.join(" CROSS JOIN "),
            conditions.join(" AND "),
            self.order_by(id),
            self.limit,
        )
    }

    pub fn sql(&self, select: Select, parts: &[Part], ids: &Ids) -> String {
        const FOUND_RUN: &str = ", runs.number AS found_run";
        const OF_RUN: &str =
            "CROSS JOIN runs WHERE runs.job_id = found_job AND runs.number = found_run AND";
        let (columns, number, runs) = match (select, self.runs) {
            (Select::OfJobs(columns), _) => return self.walk(columns, parts, ids),
            (Select::Labels, None) => ("found_job, labels", "", "WHERE"),
            (Select::Labels, Some(_)) => ("found_job, found_run, labels", FOUND_RUN, OF_RUN),
            (Select::Whole, None) => (job_columns!(), "", "WHERE"),
            (Select::Whole, Some(_)) => (
                concat!(job_columns!(), ", ", run_columns!()),
                FOUND_RUN,
                OF_RUN,
            ),
        };
        // Only the rows of the page are read whole, however many were sorted.
        let page = self.walk(&format!("{} AS found_job{number}", parts[0].id), parts, ids);
        format!(
            "SELECT {columns} FROM ({page}) AS found CROSS JOIN jobs
             LEFT JOIN problems ON problems.id = jobs.problem_id {runs} jobs.id = found_job {}",
            self.order_by("found_job"),
        )
    }
}
