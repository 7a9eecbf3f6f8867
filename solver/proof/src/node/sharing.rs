//! The steps of a node that idle ranks take a part of: rounds of separation, and strong branching.
//!
//! Helpers make a round shorter. They make strong branching wider, since it takes little of a
//! node's time, and near the root decides the size of the tree.

use meguri_parallel::Stopped;

use super::branching::Choice;
use super::task::{Task, WarmStart};
use super::watch::{Answer, Request, Watch};
use super::worker::Worker;
use crate::cuts::Cut;
use crate::lp::Status;
use crate::separation::{Effort, Round, Search, Support};
use crate::shared::Shared;

impl Worker<'_> {
    /// Cuts that `support` violates, the most promising first.
    pub(super) fn separate(
        &mut self,
        support: Support,
        mut effort: Effort,
        watch: &mut dyn Watch,
    ) -> Result<Vec<Shared<Cut>>, Stopped> {
        if support.is_integral() {
            effort = Effort::Subtours;
        }
        let rows = self.relaxation.rows.iter().map(|row| &row.constraint.cut);
        let rows: Vec<_> = rows.filter(|cut| !cut.is_subtour()).cloned().collect();
        let helpers = usize::from(effort == Effort::Dominoes) * watch.helpers();
        let searches = Search::parts(&support, &rows, helpers, self.random.get_seed());
        let helpers = searches.len();
        watch.ask(searches.into_iter().map(Request::Cuts).collect());
        watch.needs_findings();
        let mut round = Round::new(support, effort);
        round.check(self.findings.borrow().pool.cuts());
        round.search(&rows, helpers, &mut self.random, watch)?;
        for answer in watch.answers()? {
            round.add(answer.finds);
        }
        round.finish(&mut self.random, watch)
    }

    /// The best split for the node of `task`, whose optimal program is loaded and is `start`.
    pub(super) fn choose_split(
        &mut self,
        task: &Task,
        start: &WarmStart,
        watch: &mut dyn Watch,
    ) -> Result<Option<Choice>, Stopped> {
        watch.needs_findings();
        let (ranks, cutoff) = (1 + watch.helpers(), self.cutoff(watch));
        let (relaxation, random) = (&mut self.relaxation, &mut self.random);
        let splits = relaxation.splits(self.findings.borrow().finalists(), ranks, random);
        let part = |index| splits.iter().skip(index).step_by(ranks).cloned().collect();
        if ranks > 1 {
            let solved = Task {
                start: Shared::new(start.clone()),
                ..task.clone()
            };
            let request = |index| Request::Split(solved.clone(), part(index));
            watch.ask((1..ranks).map(request).collect());
        }
        let gap = relaxation.room(cutoff);
        let (own, mut finalists) = relaxation.choose(part(0), cutoff, ranks > 1, watch)?;
        let answers = watch.answers()?.into_iter().filter_map(|it| it.choice);
        let mut choices: Vec<Choice> = answers.chain(own).collect();
        choices.sort_by(|a, b| b.score(gap).total_cmp(&a.score(gap)));
        if choices.len() > 1 {
            finalists = choices.iter().map(|it| it.split.clone()).collect();
        }
        self.findings.borrow_mut().add_finalists(finalists);
        Ok(choices.into_iter().next())
    }

    /// Helps with another rank's node.
    pub fn answer(&mut self, request: Request, watch: &mut dyn Watch) -> Result<Answer, Stopped> {
        let mut answer = Answer::default();
        match request {
            Request::Cuts(search) => {
                answer.finds = search.run(self.relaxation.places.len(), watch)?;
            }
            Request::Split(task, splits) => {
                if self.load(&task, watch)? {
                    let limits = self.limits(self.cutoff(watch));
                    if self.relaxation.lp.solve(limits, watch)? == Status::Optimal {
                        (answer.choice, _) =
                            (self.relaxation).choose(splits, limits.cutoff, true, watch)?;
                    }
                }
            }
        }
        Ok(answer)
    }
}
