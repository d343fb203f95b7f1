//! A forked child never uses its parent's connections, and neither loses a commit.
#![allow(unsafe_code, reason = "there is no safe way to fork")]

use std::process::Command;

use tillway::{Config, PaymentFilter, Payments, RegisterPayment};

use crate::support::{PRICE, Shop, Store};

on_every_store!(parent_and_child_keep_all_their_commits);

const SETTINGS: &str = "TILLWAY_FORK_SETTINGS";

unsafe extern "C" {
    fn fork() -> i32;
    fn waitpid(pid: i32, status: *mut i32, options: i32) -> i32;
    safe fn _exit(status: i32) -> !;
}

fn parent_and_child_keep_all_their_commits(store: Store) {
    let shop = Shop::new(store);
    // A process of its own, since other tests' threads would hold locks across the fork.
    let mut forker = Command::new(std::env::current_exe().unwrap());
    forker.args(["--ignored", "--exact", "fork::forker"]).env(SETTINGS, shop.settings.to_string());
    let output = forker.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    assert_eq!(shop.list(&PaymentFilter::default()).unwrap().items.len(), 31);
}

#[test]
#[ignore = "the test above runs it"]
fn forker() {
    let Ok(settings) = std::env::var(SETTINGS) else { return };
    let payments = Payments::new(&Config::from_value(serde_json::from_str(&settings).unwrap()).unwrap()).unwrap();
    let write = |payments: &Payments, name: &str, count| {
        (0..count).map(|number| format!("{name} {number}")).all(|id| {
            let stored = payments.register("stripe", &RegisterPayment::new(&id, &id, PRICE).currency("USD"));
            stored.is_ok_and(|payment| payment.reference == id)
        })
    };
    assert!(write(&payments, "before", 1));
    let (mut parent_closed, closing) = std::io::pipe().unwrap();
    // SAFETY: the only other thread is the test runner's, which is waiting for this one.
    let child = unsafe { fork() };
    if child == 0 {
        drop(closing);
        let open_files = || std::fs::read_dir("/dev/fd").map_or(0, Iterator::count);
        let inherited = open_files();
        let together = write(&payments, "child", 10) && open_files() > inherited;
        let _ = std::io::copy(&mut parent_closed, &mut std::io::sink());
        _exit(i32::from(!(together && write(&payments, "orphan", 10))));
    }
    assert!(write(&payments, "parent", 10));
    drop((payments, closing));
    let mut status = -1;
    // SAFETY: `status` outlives the call.
    assert_eq!((unsafe { waitpid(child, &raw mut status, 0) }, status), (child, 0));
}
