//! A table's bytes, as far as memory allows.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use crate::machine;
use crate::outcome::{Problem, Result};

/// A stream of unknown length is first given this much room, and then half as much again each time.
const FIRST_ROOM: usize = 1 << 20;

fn too_large(bytes: usize) -> Problem {
    Problem::input(format!(
        "the table is too large: it needs a further {} MB of memory, which is more than is available; \
         integrate it in parts, or allow more memory",
        bytes.div_ceil(1_000_000)
    ))
}

pub fn require_room(bytes: usize) -> Result<()> {
    if machine::fits(bytes as u128) { Ok(()) } else { Err(too_large(bytes)) }
}

/// The whole of a file, or of standard input for `-`.
pub fn load(path: &Path) -> Result<Vec<u8>> {
    let unreadable =
        |error: io::Error| Problem::input(format!("cannot read {}: {error}", path.display()));
    let (mut source, length): (Box<dyn Read>, u64) = if path.as_os_str() == "-" {
        (Box::new(io::stdin().lock()), 0)
    } else {
        let file = File::open(path).map_err(unreadable)?;
        let length = file.metadata().map_err(unreadable)?.len();
        (Box::new(file), length)
    };
    let (mut bytes, mut room) =
        (Vec::new(), FIRST_ROOM.saturating_add(length.try_into().unwrap_or(usize::MAX)));
    loop {
        require_room(room)?;
        bytes.try_reserve_exact(room).map_err(|_| too_large(room))?;
        match source.by_ref().take(room as u64).read_to_end(&mut bytes) {
            Ok(count) if count < room => return Ok(bytes),
            Ok(_) => room = bytes.len() / 2,
            Err(error) if error.kind() == ErrorKind::OutOfMemory => return Err(too_large(room)),
            Err(error) => return Err(unreadable(error)),
        }
    }
}
