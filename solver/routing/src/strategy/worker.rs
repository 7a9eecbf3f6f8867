//! A rank that anneals the parts that its leader sends.

use meguri_parallel::Stop;

use super::cool::cool_part;
use super::message::{Message, Rank};
use crate::anneal::Annealer;
use crate::instance::Instance;

pub(crate) fn work(instance: &Instance, leader: u32, rank: &mut Rank) {
    let mut annealer = Annealer::new(instance, rank.seed());
    let mut idle_since = rank.elapsed();
    loop {
        match rank.receive() {
            Some((
                from,
                Message::Task {
                    part,
                    stretch,
                    merit,
                },
            )) if from == leader => {
                rank.share_in(merit);
                let annealed = cool_part(&mut annealer, &part, &stretch, rank);
                rank.send([leader], &Message::Done(annealed));
                idle_since = rank.elapsed();
            }
            Some((from, Message::Over)) if from == leader => return,
            Some((from, _)) => rank.refuse(from),
            None if rank.check().is_err() => return rank.send([leader], &Message::Left),
            None if rank.has_mail() => {}
            None => rank.wait(idle_since),
        }
    }
}
