//! Tables that depend only on the number type, computed once for each.

use std::any::Any;
use std::sync::{Mutex, PoisonError};

/// The table of type `X`, which `new` makes at the first call. Rust has no generic statics, so a list holds them all.
pub(crate) fn of_type<X: Any + Sync>(new: fn() -> X) -> &'static X {
    static TABLES: Mutex<Vec<&'static (dyn Any + Sync)>> = Mutex::new(Vec::new());
    let tables = || TABLES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(table) = tables().iter().find_map(|&table| (table as &dyn Any).downcast_ref()) {
        return table;
    }
    // The lock is free meanwhile, since one table may be made from another.
    let table: &'static X = Box::leak(Box::new(new()));
    tables().push(table);
    table
}
