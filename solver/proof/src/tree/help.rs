//! Help among ranks, which is the same on all: asking the idle ones, and answering while idle.
//!
//! Every request is answered. A rank that has a node of its own answers with nothing, at once, so
//! no two ranks ever wait for each other.

use std::collections::VecDeque;

use meguri_parallel::Stopped;

use super::message::Message;
use crate::host::Host;
use crate::node::{Answer, Request, Watch, Worker};
use crate::places::Places;

#[derive(Default)]
pub(super) struct Help {
    /// The ranks that this one may ask.
    pub helpers: Vec<u32>,
    /// Those that it has asked, and the answers that have come.
    awaited: Vec<u32>,
    answers: Vec<Answer>,
    /// What others have asked of it.
    requests: VecDeque<(u32, Request)>,
}

impl Help {
    pub fn ask(&mut self, requests: Vec<Request>, host: &mut dyn Host) {
        for (&rank, request) in self.helpers.iter().zip(requests) {
            Message::Ask(request).send(rank, host);
            self.awaited.push(rank);
        }
    }

    /// Takes a request or an awaited answer. False for anything else.
    pub fn accept(&mut self, from: u32, message: Message, places: &Places) -> bool {
        let awaited = self.awaited.iter().position(|&rank| rank == from);
        match (message, awaited) {
            (Message::Ask(request), _) if request.is_valid(places) => {
                self.requests.push_back((from, request));
            }
            (Message::Answer(answer), Some(index)) if answer.is_valid(places) => {
                self.awaited.swap_remove(index);
                self.answers.push(answer);
            }
            _ => return false,
        }
        true
    }

    /// For a rank that has a node.
    pub fn decline(&mut self, host: &mut dyn Host) {
        for (from, _) in self.requests.drain(..) {
            Message::Answer(Answer::default()).send(from, host);
        }
    }
}

/// A rank whose checks pass requests and answers to its [`Help`].
pub(super) trait Helping: Watch + Sized {
    fn parts(&mut self) -> (&mut Help, &mut dyn Host);

    fn await_answers(&mut self) -> Result<Vec<Answer>, Stopped> {
        let since = self.parts().1.elapsed();
        while !self.parts().0.awaited.is_empty() {
            self.parts().1.wait(since);
            self.check()?;
        }
        Ok(std::mem::take(&mut self.parts().0.answers))
    }

    /// Answers one request. False if there is none.
    fn answer_one(&mut self, worker: &mut Worker) -> Result<bool, Stopped> {
        let Some((from, request)) = self.parts().0.requests.pop_front() else {
            return Ok(false);
        };
        Message::Answer(worker.answer(request, self)?).send(from, self.parts().1);
        Ok(true)
    }
}
