//! State that a forked child must not share with its parent.

use std::sync::OnceLock;

/// Holds one `T` for each process that uses it.
///
/// A child gets a new value, and never locks, uses or drops the inherited one: its sockets are the parent's, and its
/// locks may be held by threads that did not survive the fork.
pub(crate) struct PerProcess<T> {
    pid: u32,
    value: OnceLock<T>,
    child: OnceLock<Box<Self>>,
}

impl<T> Default for PerProcess<T> {
    fn default() -> Self {
        Self { pid: std::process::id(), value: OnceLock::new(), child: OnceLock::new() }
    }
}

impl<T> PerProcess<T> {
    pub(crate) fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        let pid = std::process::id();
        let mut slot = self;
        while slot.pid != pid {
            slot = slot.child.get_or_init(Box::default);
        }
        slot.value.get_or_init(make)
    }
}

impl<T> Drop for PerProcess<T> {
    fn drop(&mut self) {
        if self.pid != std::process::id() {
            std::mem::forget(self.value.take());
        }
    }
}
