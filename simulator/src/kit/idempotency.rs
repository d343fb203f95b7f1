//! Remembers the first reply to each idempotency key.

use std::collections::{HashMap, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::http::Response;

/// Stands in for the providers' time limits.
const MAX_KEYS: usize = 100_000;

pub(crate) enum Seen {
    Never,
    /// With the same request; this was its reply.
    Same(Response),
    /// With another request; this was its reply.
    Different,
}

#[derive(Default)]
pub(crate) struct Idempotency {
    replies: HashMap<String, (u64, Response)>,
    order: VecDeque<String>,
}

impl Idempotency {
    /// `request` is whatever the provider compares, such as the path and the parameters.
    pub fn check(&self, key: &str, request: &impl Hash) -> Seen {
        match self.replies.get(key) {
            None => Seen::Never,
            Some((first, reply)) if *first == fingerprint(request) => Seen::Same(reply.clone()),
            Some(_) => Seen::Different,
        }
    }

    pub fn store(&mut self, key: &str, request: &impl Hash, reply: &Response) {
        if self.order.len() >= MAX_KEYS
            && let Some(oldest) = self.order.pop_front()
        {
            self.replies.remove(&oldest);
        }
        self.order.push_back(key.into());
        self.replies.insert(key.into(), (fingerprint(request), reply.clone()));
    }
}

fn fingerprint(request: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    request.hash(&mut hasher);
    hasher.finish()
}
