//! Threads for calls that wait. Node's own four are shared with `fs` and DNS, so they are left alone.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Further calls queue, so that a stalled provider cannot use up the process's threads.
const MAX_THREADS: usize = 512;
const IDLE_LIFETIME: Duration = Duration::from_secs(10);

type Work = Box<dyn FnOnce() + Send>;

struct Pool {
    queue: VecDeque<Work>,
    /// Those that wait for JavaScript are not counted.
    threads: usize,
    idle: usize,
}

static POOL: Mutex<Pool> = Mutex::new(Pool { queue: VecDeque::new(), threads: 0, idle: 0 });
static QUEUED: Condvar = Condvar::new();

fn lock() -> MutexGuard<'static, Pool> {
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    fn grow(&mut self) -> std::io::Result<()> {
        if self.queue.len() > self.idle && self.threads < MAX_THREADS {
            std::thread::Builder::new().name("tillway".into()).spawn(serve)?;
            self.threads += 1;
        }
        Ok(())
    }
}

/// Runs `work`, which must not panic, on another thread. After an error it never runs.
pub(crate) fn spawn(work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    let mut pool = lock();
    pool.queue.push_back(Box::new(work));
    if let Err(error) = pool.grow()
        && pool.threads == 0
    {
        pool.queue.pop_back();
        return Err(error);
    }
    QUEUED.notify_one();
    Ok(())
}

/// Gives up this thread's place during `wait`: a listener may itself be waiting for a call in the queue.
pub(crate) fn step_aside<T>(wait: impl FnOnce() -> T) -> T {
    {
        let mut pool = lock();
        pool.threads -= 1;
        let _served_by_the_next_free_thread = pool.grow();
    }
    let result = wait();
    lock().threads += 1;
    result
}

fn serve() {
    let mut pool = lock();
    loop {
        if let Some(work) = pool.queue.pop_front() {
            drop(pool);
            work();
            pool = lock();
            continue;
        }
        pool.idle += 1;
        let (woken, wait) = QUEUED.wait_timeout(pool, IDLE_LIFETIME).unwrap_or_else(PoisonError::into_inner);
        pool = woken;
        pool.idle -= 1;
        if wait.timed_out() && pool.queue.is_empty() {
            pool.threads -= 1;
            return;
        }
    }
}
