//! The members of earlier populations, as they were before they grew alike.
//!
//! Making members and their first generations take most of a population's time, and leave them
//! short but still far apart. So each population saves its recruits at that age for later ones.

use std::collections::VecDeque;

use crate::graph::Node;

#[derive(Default)]
pub(crate) struct Veterans(VecDeque<Vec<Node>>);

impl Veterans {
    /// The latest `count`. The others are forgotten.
    pub(super) fn call_up(&mut self, count: usize) -> impl Iterator<Item = &Vec<Node>> {
        self.0.truncate(count);
        self.0.iter()
    }

    pub(super) fn enlist(&mut self, order: &[Node]) {
        self.0.push_front(order.to_vec());
    }
}
