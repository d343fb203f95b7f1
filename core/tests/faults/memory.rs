//! A cap on the memory that one thread allocates.

#![expect(unsafe_code, reason = "an allocator is unsafe to implement")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

pub const MIB: usize = 1024 * 1024;

thread_local! {
    /// What this thread holds, and the most that it has held.
    static BYTES: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call is passed on as it is. Growing is left to the default, so the old and the new block both count.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (held, most) = BYTES.get();
        BYTES.set((held + layout.size(), most.max(held + layout.size())));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        let (held, most) = BYTES.get();
        BYTES.set((held.saturating_sub(layout.size()), most));
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Runs `work`, and fails if it ever held more than `cap` bytes.
#[track_caller]
pub fn capped<T>(cap: usize, work: impl FnOnce() -> T) -> T {
    BYTES.set((0, 0));
    let result = work();
    let (_, most) = BYTES.get();
    assert!(most <= cap, "it held {most} bytes, and the cap is {cap}");
    result
}

#[test]
#[should_panic = "it held 1048577 bytes"]
fn the_cap_notices_memory_that_was_freed_again() {
    capped(MIB, || drop(std::hint::black_box(vec![1_u8; MIB + 1])));
}
