//! Cached access tokens.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use serde_json::json;
use tillway::PaymentError;
use tillway::http::{Http, Request, Token, TokenCache};

use crate::server::{Server, reply};
use crate::{client, in_parallel};

const HOUR: Duration = Duration::from_secs(3600);

/// Tokens are numbered from 1, and a path such as `/2` takes that token and later ones.
struct Account {
    server: Server,
    http: Http,
    cache: TokenCache,
    issued: AtomicU32,
}

impl Account {
    fn new() -> Self {
        let server = Server::new(|seen| {
            let token = seen.header("authorization").unwrap().strip_prefix("Bearer ").unwrap();
            reply(if token >= &seen.target()[1..] { 200 } else { 401 }, "")
        });
        Self { server, http: client(json!({})), cache: TokenCache::default(), issued: AtomicU32::new(0) }
    }

    /// The reply's status, and how many tokens have been fetched.
    fn call(&self, oldest: u32, lifetime: Duration) -> (u16, u32) {
        let fetch = || {
            std::thread::sleep(Duration::from_millis(100));
            Ok(Token::new((self.issued.fetch_add(1, Ordering::SeqCst) + 1).to_string(), lifetime))
        };
        let send =
            |token: &str| self.http.send(&Request::post(format!("{}/{oldest}", self.server.url())).bearer(token));
        (self.cache.send(fetch, send).unwrap().status(), self.issued.load(Ordering::SeqCst))
    }
}

#[test]
fn many_threads_share_one_fetch_and_one_renewal() {
    let _quiet = crate::PROCESSORS.write();
    let account = Account::new();
    for oldest in [1, 2] {
        in_parallel(0..16, |_| assert_eq!(account.call(oldest, HOUR), (200, oldest)));
    }
}

#[test]
fn a_second_401_is_the_answer() {
    let account = Account::new();
    assert_eq!((account.call(9, HOUR), account.server.seen().len()), ((401, 2), 2));
}

#[test]
fn a_token_is_not_used_past_its_life() {
    let account = Account::new();
    assert_eq!([Duration::ZERO, Duration::MAX, HOUR].map(|life| account.call(1, life).1), [1, 2, 2]);
}

#[test]
fn a_failed_fetch_is_not_remembered() {
    let account = Account::new();
    let failed = account.cache.send(|| Err(PaymentError::bad_reply("no token")), |_| panic!("there is no token"));
    assert!(failed.is_err());
    assert_eq!(account.call(1, HOUR), (200, 1));
}
