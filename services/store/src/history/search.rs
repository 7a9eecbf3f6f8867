//! Runs a search: narrows its ids, chooses the part to walk, and fetches the page.

use meguri_model::{ProblemId, Sort};
use sqlx::AssertSqlSafe;
use sqlx::any::AnyRow;

use super::keys::Facts;
use super::query::{Ids, Part, Search, Select};
use crate::columns::Columns;
use crate::error::Result;
use crate::store::Store;

/// Counting stops here. A part that more rows pass is only known to be a wide one.
const MANY: i64 = 5000;
/// Each key nests a query one deeper, and SQLite has a limit to that.
const MOST_LEAPING: usize = 8;

impl Store {
    /// The page that `search` asks for.
    pub(super) async fn search(&self, search: Search<'_>, select: Select) -> Result<Vec<AnyRow>> {
        let keys = Facts::of_filter(search.filter).keys();
        let ids = match self
            .ids_in_time(&search)
            .await?
            .map(|ids| search.narrow(ids))
        {
            Some(ids) if (2..=MOST_LEAPING).contains(&keys.len()) => {
                self.ids_with_keys(&keys, ids).await?
            }
            ids => ids,
        };
        let Some(ids) = ids else {
            return Ok(Vec::new());
        };
        let mut parts = search.parts(&keys);
        let mut first = self.narrowest(&parts, &ids).await?;
        if let Some(problem) = self.sole_problem(&search).await?
            && first.is_wide
        {
            first.index = parts.len() - 1;
            let condition = &mut parts[first.index].condition;
            let states = condition.take().unwrap_or("TRUE".into());
            *condition = Some(format!(
                "jobs.problem_id = '{problem}' AND ({states}) IS TRUE"
            ));
        }
        parts[..=first.index].rotate_right(1);

        let sql = search.sql(select, &parts, &ids);
        let fetch = || async {
            let query = sqlx::query(AssertSqlSafe(sql.as_str())).persistent(false);
            let query = match search.after.and_then(|place| place.length) {
                Some(length) => query.bind(length),
                None => query,
            };
            Ok(query.fetch_all(&self.database.readers).await?)
        };
        self.mending(fetch).await
    }

    /// The part that the fewest rows pass.
    async fn narrowest(&self, parts: &[Part], ids: &Ids) -> Result<Narrowest> {
        let (mut index, mut fewest) = (0, MANY);
        let countable = parts.iter().enumerate();
        let countable = countable.filter_map(|(n, part)| Some((n, part, part.condition.as_ref()?)));
        let countable: Vec<_> = countable.collect();
        if let [(index, ..)] = countable[..] {
            let is_wide = true;
            return Ok(Narrowest { index, is_wide });
        }
        for (n, Part { table, id, .. }, condition) in countable {
            let count = format!(
                "SELECT COUNT(*) AS found FROM (SELECT 1 FROM {table}
                 WHERE {condition} AND {id} BETWEEN {} AND {} LIMIT {fewest}) AS some_rows",
                ids.start(),
                ids.end(),
            );
            let count: i64 = self.one_row(count).await?.read("found")?;
            if count < fewest {
                (index, fewest) = (n, count);
            }
        }
        let is_wide = fewest == MANY;
        Ok(Narrowest { index, is_wide })
    }

    /// The one problem whose jobs are sought by length, for which there is an index of its own.
    async fn sole_problem(&self, search: &Search<'_>) -> Result<Option<ProblemId>> {
        let (Sort::Shortest, None, Some(text)) = (search.sort, search.runs, &search.filter.problem)
        else {
            return Ok(None);
        };
        let mut problems = self.problems_called(text, 2).await?;
        Ok(problems
            .pop()
            .filter(|_| problems.is_empty())
            .map(|it| it.id))
    }
}

struct Narrowest {
    index: usize,
    /// Whether many rows may pass it all the same.
    is_wide: bool,
}
