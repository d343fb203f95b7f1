//! Starts worker processes, gives them jobs, and kills them.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::mem::{Discriminant, discriminant};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::dice::Dice;
use crate::worker::{Answer, Heard, Job, Message, SETTINGS};

/// Only a fault makes anything take this long.
pub const PATIENCE: Duration = Duration::from_secs(180);

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// One worker process. Dropping it sends it SIGKILL, and waits until all that it said has been read.
pub struct Worker {
    process: Child,
    answers: Receiver<Answer>,
    reader: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn send(&self, job: &Job) {
        self.process.stdin.as_ref().unwrap().write_all(format!("{}\n", json!(job)).as_bytes()).unwrap();
    }

    fn answer_within(&self, limit: Duration) -> Option<Answer> {
        match self.answers.recv_timeout(limit) {
            Err(RecvTimeoutError::Disconnected) => panic!("a worker died by itself"),
            answer => answer.ok(),
        }
    }

    pub fn ask(&self, job: &Job) -> Answer {
        self.send(job);
        self.answer_within(PATIENCE).expect("a worker hangs")
    }

    /// Makes its writes fail past this offset of any file.
    pub fn limit_files(&self, bytes: &str) {
        let arguments = [format!("--pid={}", self.process.id()), format!("--fsize={bytes}:")];
        assert!(Command::new("prlimit").args(arguments).status().unwrap().success());
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
        self.reader.take().map(JoinHandle::join);
    }
}

/// As many workers as there are jobs at once.
#[derive(Default)]
pub struct Crew {
    settings: String,
    idle: Mutex<Vec<Worker>>,
    /// How long each kind of job took last time.
    durations: Mutex<HashMap<Discriminant<Job>, Duration>>,
    /// Every run of a listener, in any worker.
    pub heard: Arc<Mutex<Vec<Heard>>>,
    pub kills: AtomicU32,
}

impl Crew {
    pub fn new(settings: &Value) -> Self {
        Self { settings: settings.to_string(), ..Self::default() }
    }

    /// A new worker, ready for a job, with these environment variables set.
    pub fn hire(&self, flags: &[&str]) -> Worker {
        // With that signal ignored, a write past a file limit fails as it does on a full disk.
        let mut command = Command::new("sh");
        command.args(["-c", r#"trap '' XFSZ; exec "$0" --ignored --nocapture --exact worker::serve"#]);
        command.arg(std::env::current_exe().unwrap()).env(SETTINGS, &self.settings);
        command.envs(flags.iter().map(|flag| (flag, "1"))).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().unwrap();

        let (output, heard) = (BufReader::new(process.stdout.take().unwrap()), Arc::clone(&self.heard));
        let (sender, answers) = channel();
        let reader = std::thread::spawn(move || {
            for message in output.lines().map_while(Result::ok).filter_map(|line| serde_json::from_str(&line).ok()) {
                match message {
                    Message::Heard(event) => heard.lock().unwrap().push(event),
                    Message::Answer(answer) => drop(sender.send(answer)),
                }
            }
        });
        let worker = Worker { process, answers, reader: Some(reader) };
        worker.answer_within(PATIENCE).expect("a worker did not start").unwrap();
        worker
    }

    /// Gives the job to `copies` workers at once, and gives the answers of those that live.
    ///
    /// Each is killed with a chance of `kills` in a thousand, at a random point of the time that such a job takes.
    pub fn race(&self, job: &Job, copies: u32, kills: u32, dice: &mut Dice) -> Vec<Answer> {
        let usual =
            self.durations.lock().unwrap().get(&discriminant(job)).copied().unwrap_or(Duration::from_millis(20));
        let mut entrant = || {
            let idle = self.idle.lock().unwrap().pop();
            let lifetime = dice.per_mille(kills).then(|| usual * dice.below(1000) / 1000);
            (idle.unwrap_or_else(|| self.hire(&[])), lifetime)
        };
        let mut entrants: Vec<_> = (0..copies).map(|_| entrant()).collect();
        entrants.sort_by_key(|(_, lifetime)| lifetime.unwrap_or(PATIENCE));
        let started = Instant::now();
        entrants.iter().for_each(|(worker, _)| worker.send(job));

        let mut answers = Vec::new();
        for (worker, lifetime) in entrants {
            let Some(answer) = worker.answer_within(lifetime.unwrap_or(PATIENCE).saturating_sub(started.elapsed()))
            else {
                assert!(lifetime.is_some(), "a worker hangs in {job:?}");
                self.kills.fetch_add(1, Ordering::Relaxed);
                continue;
            };
            if answers.is_empty() && lifetime.is_none() {
                // The cap keeps a wait for a killed rival's lease from being taken for the usual time.
                self.durations.lock().unwrap().insert(discriminant(job), started.elapsed().min(usual * 2));
            }
            answers.push(answer);
            self.idle.lock().unwrap().push(worker);
        }
        answers
    }

    /// Ends every idle worker.
    pub fn dismiss(&self) {
        self.idle.lock().unwrap().clear();
    }
}
