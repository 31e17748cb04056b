//! What the machine allows this process: how much memory, and how many threads.
//!
//! This folder uses nothing else of the crate, so that the command can compile it too.

mod address_space;
mod cgroup;
mod memory;
mod threads;

pub(crate) use memory::fits;
#[allow(unused_imports, reason = "the command does not ask")]
pub(crate) use memory::has_room;
pub(crate) use threads::prepare_threads;
