//! The way into a run on every rank, and what the ranks other than 0 do.

use meguri_interface::{Observer, Outcome, SearchError};
use meguri_parallel::{Clock, Transport};
use meguri_proof::Start;

use super::host::Hosting;
use super::lead::lead;
use super::link::{Link, Note};
use super::stages::Stages;

impl Stages {
    pub fn solve(
        &self,
        clock: &dyn Clock,
        transport: &mut dyn Transport,
        observer: &mut dyn Observer,
    ) -> Result<Option<Outcome>, SearchError> {
        let mut link = Link::new(transport);
        if link.rank() != 0 {
            return self.follow(clock, &mut link, observer).map(|()| None);
        }
        lead(self, clock, link, observer).map(Some)
    }

    fn follow(
        &self,
        clock: &dyn Clock,
        link: &mut Link,
        observer: &mut dyn Observer,
    ) -> Result<(), SearchError> {
        self.first.solve(clock, link, observer)?;
        loop {
            let (from, note) = link.next_note(clock)?;
            let bad = SearchError::BadMessage { from };
            match note {
                Note::Search(options) => {
                    link.next_stage();
                    let search = self.search(*options).ok_or(bad)?;
                    search.solve(clock, link, observer)?;
                }
                Note::Prove(exponent) => {
                    link.next_stage();
                    let instance = self.instance(exponent).ok_or(bad)?;
                    let mut host = Hosting::new(link, clock, None);
                    self.prove(&instance, Start::default(), &mut host)?;
                    let mut effort = host.effort;
                    effort.usage = observer.usage();
                    link.tell(&Note::Left(effort));
                }
                Note::Stop => {}
                Note::End => return Ok(()),
                Note::Left(_) => return Err(bad),
            }
        }
    }
}
