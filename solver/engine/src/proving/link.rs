//! One transport for all the stages of a run.
//!
//! Each message ends in the number of its stage. One that comes late is dropped, and one that
//! comes early is kept, so no stage ever reads another's.

use std::collections::VecDeque;
use std::time::Duration;

use meguri_interface::{Options, SearchError, Usage};
use meguri_parallel::{Clock, Transport};
use serde::{Deserialize, Serialize};

/// What stands for the number of the stage in a [`Note`].
const NOTE: u8 = u8::MAX;
/// The shortest and the longest sleep of a rank that waits.
const NAPS: [Duration; 2] = [Duration::from_micros(200), Duration::from_millis(4)];

/// What ranks say about the stages themselves.
#[derive(Serialize, Deserialize)]
pub(super) enum Note {
    /// The next stage is a search with these options.
    Search(Box<Options>),
    /// The next stage is a branch-and-cut, of the instance with this exponent if one is given.
    Prove(Option<i32>),
    /// The branch-and-cut is to stop.
    Stop,
    /// To rank 0: this rank has left the branch-and-cut.
    Left(Effort),
    /// There are no more stages.
    End,
}

/// What a rank has put into a branch-and-cut.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Effort {
    pub messages_sent: u64,
    pub bytes_sent: u64,
    pub usage: Usage,
}

pub(super) struct Link<'a> {
    transport: &'a mut dyn Transport,
    stage: u8,
    early: VecDeque<(u32, Vec<u8>)>,
    pub notes: VecDeque<(u32, Note)>,
}

/// Sleeps a little, for a rank that has had nothing to do `since` that time.
pub(super) fn nap(clock: &dyn Clock, since: Duration) {
    clock.turn_to(meguri_parallel::Activity::Waiting);
    clock.sleep((clock.elapsed().saturating_sub(since) / 8).clamp(NAPS[0], NAPS[1]));
}

impl<'a> Link<'a> {
    pub fn new(transport: &'a mut dyn Transport) -> Self {
        Self {
            transport,
            stage: 0,
            early: VecDeque::new(),
            notes: VecDeque::new(),
        }
    }

    /// Stages grow so fast that a year holds far fewer than there are numbers.
    pub fn next_stage(&mut self) {
        self.stage = (self.stage + 1).min(NOTE - 1);
    }

    /// Sends `note` to the others from rank 0, and to rank 0 from any other.
    pub fn tell(&mut self, note: &Note) {
        let mut bytes = postcard::to_stdvec(note).expect("memory takes any length");
        bytes.push(NOTE);
        let receivers = if self.rank() == 0 {
            1..self.ranks()
        } else {
            0..1
        };
        receivers.for_each(|to| self.transport.send(to, bytes.clone()));
    }

    /// Waits for the next note, once this rank has finished its stage.
    pub fn next_note(&mut self, clock: &dyn Clock) -> Result<(u32, Note), SearchError> {
        let since = clock.elapsed();
        loop {
            while let Some((from, message)) = self.try_receive() {
                if message.is_empty() {
                    return Err(SearchError::BadMessage { from });
                }
            }
            match self.notes.pop_front() {
                Some(note) => return Ok(note),
                None => nap(clock, since),
            }
        }
    }
}

impl Transport for Link<'_> {
    fn rank(&self) -> u32 {
        self.transport.rank()
    }

    fn ranks(&self) -> u32 {
        self.transport.ranks()
    }

    fn send(&mut self, to: u32, mut message: Vec<u8>) {
        message.push(self.stage);
        self.transport.send(to, message);
    }

    /// What cannot be read is passed on as an empty message, which fails any stage.
    fn try_receive(&mut self) -> Option<(u32, Vec<u8>)> {
        loop {
            let is_due = |(_, message): &mut (u32, Vec<u8>)| message.last() <= Some(&self.stage);
            let next = self.early.pop_front_if(is_due);
            let (from, mut message) = next.or_else(|| self.transport.try_receive())?;
            match message.pop() {
                Some(NOTE) => match postcard::from_bytes(&message) {
                    Ok(note) => self.notes.push_back((from, note)),
                    Err(_) => return Some((from, Vec::new())),
                },
                Some(stage) if stage < self.stage => {}
                Some(stage) if stage > self.stage => {
                    message.push(stage);
                    self.early.push_back((from, message));
                }
                _ => return Some((from, message)),
            }
        }
    }
}
