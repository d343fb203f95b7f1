//! Keeps SQLite connections from crossing a fork.
//!
//! SQLite tracks a file's locks for the whole process, and a child inherits that record without the locks. Even a
//! new connection there then loses commits. So every connection is closed just before a fork, once its transaction
//! has ended, and both processes open another when they next need one.

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, Weak};

use super::Slot;

type Slots = Vec<Weak<Slot>>;

/// Read-locked while any connection is in use, and write-locked across a fork.
static SLOTS: RwLock<Slots> = RwLock::new(Vec::new());

/// Makes a fork by another thread wait until the guard is dropped.
pub(super) fn hold_off() -> RwLockReadGuard<'static, Slots> {
    SLOTS.read().unwrap_or_else(PoisonError::into_inner)
}

/// Has the connection in `slot` closed before each fork.
pub(super) fn watch(slot: &Arc<Slot>) {
    #[cfg(unix)]
    handlers::install();
    let mut slots = SLOTS.write().unwrap_or_else(PoisonError::into_inner);
    slots.retain(|slot| slot.strong_count() > 0);
    slots.push(Arc::downgrade(slot));
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod handlers {
    use std::cell::Cell;
    use std::ffi::c_int;
    use std::sync::{Once, PoisonError, RwLockWriteGuard, Weak};

    use super::{SLOTS, Slots};

    unsafe extern "C" {
        // Safe: the handlers take no arguments, and the C library forgets them if this library is unloaded.
        safe fn pthread_atfork(prepare: extern "C" fn(), parent: extern "C" fn(), child: extern "C" fn()) -> c_int;
    }

    thread_local! {
        static FORKING: Cell<Option<RwLockWriteGuard<'static, Slots>>> = const { Cell::new(None) };
    }

    pub(super) fn install() {
        static ONCE: Once = Once::new();
        ONCE.call_once(|| {
            pthread_atfork(close_all, resume, resume);
        });
    }

    extern "C" fn close_all() {
        let slots = SLOTS.write().unwrap_or_else(PoisonError::into_inner);
        for slot in slots.iter().filter_map(Weak::upgrade) {
            slot.lock().unwrap_or_else(PoisonError::into_inner).take();
        }
        let _ = FORKING.try_with(|forking| forking.set(Some(slots)));
    }

    extern "C" fn resume() {
        let _ = FORKING.try_with(Cell::take);
    }
}
