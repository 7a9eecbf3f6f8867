//! Accepts HTTP and gRPC connections, so that no caller can use up a process's file descriptors.
//!
//! There is a cap on connections, and one that makes no call is closed after a while. At the cap a
//! new connection is still served: it takes the place of the one that has been quiet for longest.
//! A service shields the connections that matter through the [`Call`] that each request carries.

mod accept;
mod call;
mod connection;
mod limits;
mod protocol;
mod roster;
mod tls;

pub use accept::Listener;
pub use call::Call;
pub use limits::{Limits, open_files};
pub use protocol::serve_own;
pub use tls::Tls;
