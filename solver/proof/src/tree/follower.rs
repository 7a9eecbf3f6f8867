//! A rank other than 0, which finds cuts for the root, and then solves the nodes that it is sent.

use std::cell::RefCell;

use meguri_checker::{Cost, Instance, Node};
use meguri_parallel::{Stop, Stopped};

use super::message::{ToFollower, ToLeader, decode, encode};
use crate::bound::Multipliers;
use crate::cuts::{Cut, Pool};
use crate::host::{BadMessage, Host, Settings};
use crate::lp::Lp;
use crate::node::{Task, Verdict, Watch, Worker};
use crate::places::{Places, checked_cost, is_permutation};
use crate::separation::{Helpers, Request};
use crate::shared::Shared;

struct Follower<'a> {
    instance: &'a Instance,
    pool: &'a RefCell<Pool>,
    host: &'a mut dyn Host,
    goal: Cost,
    eliminations: Vec<Shared<Multipliers>>,
    /// What has come and has not been taken up.
    order: Option<Vec<Node>>,
    task: Option<(Task, Vec<Shared<Cut>>)>,
    request: Option<Request>,
    bad_sender: Option<u32>,
}

/// Works until rank 0 says that it is over, or the host does.
pub(crate) fn follow(
    instance: &Instance,
    settings: &Settings,
    pool: &RefCell<Pool>,
    lp: &mut dyn Lp,
    host: &mut dyn Host,
) -> Result<(), BadMessage> {
    let mut follower = Follower {
        instance,
        pool,
        host,
        goal: instance.goal(None),
        eliminations: Vec::new(),
        order: None,
        task: None,
        request: None,
        bad_sender: None,
    };
    let Err(Stopped) = follower.work(settings, lp);
    follower
        .bad_sender
        .map_or(Ok(()), |from| Err(BadMessage { from }))
}

impl Follower<'_> {
    fn work(
        &mut self,
        settings: &Settings,
        lp: &mut dyn Lp,
    ) -> Result<std::convert::Infallible, Stopped> {
        let places = Places::new(self.instance, self.wait_for(|own| own.order.take())?);
        let seed = settings.seed.wrapping_add(self.host.rank().into());
        let mut worker = Worker::new(&places, lp, self.pool, seed);
        loop {
            let (task, cuts) = self.wait_for(|own| own.task.take())?;
            let is_valid =
                task.is_valid(&places) && cuts.iter().all(|it| it.is_valid(places.len()));
            if task.path.is_empty() || !is_valid {
                return Err(self.refuse(0));
            }
            cuts.iter().for_each(|cut| self.pool.borrow_mut().keep(cut));
            let before = worker.pivots();
            let mut verdict = worker.solve(&task, self)?;
            if let Verdict::Closed(multipliers) = &mut verdict {
                multipliers.take_if(|_| !settings.certify);
            }
            let pivots = worker.pivots() - before;
            self.host
                .send(0, encode(&ToLeader::Solved { verdict, pivots }));
        }
    }

    fn wait_for<T>(&mut self, take: impl Fn(&mut Self) -> Option<T>) -> Result<T, Stopped> {
        let mut since = self.host.elapsed();
        loop {
            self.check()?;
            if let Some(request) = self.request.take() {
                let cuts = request.answer(self.instance.nodes(), self)?;
                self.host.send(0, encode(&ToLeader::Cuts(cuts)));
                since = self.host.elapsed();
            }
            match take(self) {
                Some(taken) => return Ok(taken),
                None => self.host.wait(since),
            }
        }
    }

    fn refuse(&mut self, from: u32) -> Stopped {
        self.bad_sender = Some(from);
        Stopped
    }
}

impl Stop for Follower<'_> {
    fn check(&mut self) -> Result<(), Stopped> {
        self.host.check()?;
        let size = self.instance.nodes();
        while let Some((from, bytes)) = self.host.receive() {
            match decode(&bytes).filter(|_| from == 0) {
                Some(ToFollower::Root {
                    order,
                    eliminations,
                    goal,
                }) if is_permutation(&order, size)
                    && eliminations
                        .iter()
                        .all(|own| own.is_valid(size) && own.is_global())
                    && goal > Cost::MIN / 2 =>
                {
                    (self.order, self.eliminations) = (Some(order), eliminations);
                    self.goal = self.goal.min(goal);
                }
                Some(ToFollower::Goal(goal)) if goal > Cost::MIN / 2 => {
                    self.goal = self.goal.min(goal)
                }
                Some(ToFollower::Solve(task, cuts)) if self.task.is_none() => {
                    self.task = Some((task, cuts))
                }
                Some(ToFollower::Find(request)) if request.is_valid(size) => {
                    self.request = Some(request)
                }
                Some(ToFollower::End) => return Err(Stopped),
                _ => return Err(self.refuse(from)),
            }
        }
        Ok(())
    }
}

impl Helpers for Follower<'_> {}

impl Watch for Follower<'_> {
    fn goal(&self) -> Cost {
        self.goal
    }

    fn eliminations(&self) -> Vec<Shared<Multipliers>> {
        self.eliminations.clone()
    }

    fn found(&mut self, tour: Vec<Node>) {
        let goal = self.instance.goal(checked_cost(self.instance, &tour));
        if goal < self.goal {
            self.goal = goal;
            self.host.send(0, encode(&ToLeader::Tour(tour)));
        }
    }
}
