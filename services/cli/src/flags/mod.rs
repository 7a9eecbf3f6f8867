//! The groups of flags that several commands share.

mod access;
mod filter;
mod launcher;
pub mod moment;
mod options;
mod port;
mod queueing;
mod target;
mod values;
mod variant;

pub use access::AccessFlags;
pub use filter::{FilterFlags, JobFilterFlags, ListFlags};
pub use launcher::LauncherFlags;
pub use options::{OptionFlags, TransportFlag, fraction};
pub use port::PortFlags;
pub use queueing::QueueingFlags;
pub use target::{DatabaseFlag, Target, TargetFlags, mind_password};
pub use values::{a_second_or_more, complaint, duration, pair, variable, word};
pub use variant::VariantFlags;
