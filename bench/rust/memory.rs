//! The peak of the heap, counted only while it is asked for.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// The bytes in use, and the most that were.
    static COUNT: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(added: usize, removed: usize) {
    if let Some((used, peak)) = COUNT.get() {
        let used = (used + added).saturating_sub(removed);
        COUNT.set(Some((used, peak.max(used))));
    }
}

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(0, layout.size());
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size, layout.size());
        unsafe { System.realloc(block, layout, size) }
    }
}

/// The most bytes that `work` held at once.
pub fn peak(work: impl FnOnce() -> crate::Result) -> crate::Result<f64> {
    COUNT.set(Some((0, 0)));
    let result = work();
    let (_, peak) = COUNT.take().unwrap_or_default();
    result.map(|()| peak as f64)
}
