//! Paired timing. Both sides of a pair meet the same load, and the median leaves out the pairs that did not.

use std::time::Instant;

use crate::Result;

/// The seconds that `work` takes for each item.
pub fn time_each<T>(items: impl IntoIterator<Item = T>, mut work: impl FnMut(T) -> Result) -> Result<f64> {
    let (started, mut count) = (Instant::now(), 0_u32);
    for item in items {
        work(item)?;
        count += 1;
    }
    Ok(started.elapsed().as_secs_f64() / f64::from(count))
}

/// Two sides' times, and the first's over the second's. Each is a median.
pub struct Comparison {
    pub first: f64,
    pub second: f64,
    pub ratio: f64,
}

/// Measures `rounds` pairs, after a tenth as many to warm up. Each side goes first in half of them.
pub fn compare(
    rounds: usize,
    mut first: impl FnMut() -> Result<f64>,
    mut second: impl FnMut() -> Result<f64>,
) -> Result<Comparison> {
    let pair = |round: usize| -> Result<(f64, f64)> {
        if round.is_multiple_of(2) {
            return Ok((first()?, second()?));
        }
        let earlier = second()?;
        Ok((first()?, earlier))
    };
    let pairs = (0..rounds + rounds / 10).map(pair).collect::<Result<Vec<_>>>()?.split_off(rounds / 10);
    let median = |of: fn(&(f64, f64)) -> f64| percentile(pairs.iter().map(of).collect(), 50);
    Ok(Comparison { first: median(|it| it.0), second: median(|it| it.1), ratio: median(|it| it.0 / it.1) })
}

pub fn percentile(mut values: Vec<f64>, percent: usize) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() * percent / 100).copied().unwrap_or(f64::NAN)
}

pub fn show(seconds: f64) -> String {
    match seconds * 1e6 {
        micros @ ..100.0 => format!("{micros:.2} µs"),
        micros @ ..1000.0 => format!("{micros:.0} µs"),
        micros => format!("{:.2} ms", micros / 1e3),
    }
}

pub fn row(name: &str, ratio: f64, target: &str, detail: &str) {
    println!("{name}\t{ratio:.2}\t{target}\t{detail}");
}

/// Work that went wrong would be quick, and must not be timed.
pub fn ensure(holds: bool, problem: &'static str) -> Result {
    if holds { Ok(()) } else { Err(problem.into()) }
}
