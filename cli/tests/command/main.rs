//! The command, run as a user runs it.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, reason = "a test fails by panicking")]

mod console;
mod doctor;
mod ledger;
mod secrets;
mod simulated;
mod webhook;

use std::process::Command;

use serde_json::{Value, json};

/// A folder to run the command in.
struct Folder(tempfile::TempDir);

struct Ran {
    code: i32,
    out: String,
    error: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with_config(config: &Value) -> Self {
        let folder = Self::new();
        folder.write("tillway.json", config.to_string());
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tillway"));
        command.args(line.split_whitespace()).current_dir(self.0.path()).env_remove("TILLWAY_CONFIG");
        command
    }

    fn run(&self, line: &str) -> Ran {
        Ran::of(&mut self.command(line))
    }
}

impl Ran {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, error] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code().unwrap(), out, error }
    }

    #[track_caller]
    fn says(&self, code: i32, text: &str) -> &Self {
        let all = format!("{}{}", self.out, self.error);
        assert!(self.code == code && all.contains(text), "expected {code} and {text:?}, got {}:\n{all}", self.code);
        self
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

#[test]
fn mistakes_in_the_arguments_or_the_config_exit_with_2_and_name_the_cause() {
    let folder = Folder::new();
    folder.run("--help").says(0, "Exit codes");
    folder.run("payments list --status paid").says(2, "use one of pending");
    folder.run("doctor").says(2, "no tillway.toml");
    folder.write("tillway.toml", "[gateways.stripe]\nwebhok_secret = \"whsec_planted\"\n");
    let ran = folder.run("doctor --json");
    assert_eq!((ran.code, &ran.json()["error"]["code"]), (2, &"unknown_key".into()));
    assert!(ran.out.contains("webhook_secret") && !ran.out.contains("planted"));
}

#[test]
fn an_empty_config_is_refused() {
    for (name, text) in [("tillway.toml", ""), ("tillway.toml", "# to do\n"), ("tillway.json", "{}")] {
        let folder = Folder::new();
        folder.write(name, text);
        for line in ["doctor", "migrate", "check", "webhook send"] {
            folder.run(line).says(2, &format!("{name} has no settings"));
        }
        folder.run("migrate --database sqlite:ledger.db").says(0, "Made the ledger");
    }
}

#[test]
fn a_command_that_needs_a_gateway_says_how_to_name_one() {
    let folder = Folder::with_config(&json!({"gateways": {"stripe": {}, "paypal": {}}}));
    folder.run("webhook send").says(2, "name a gateway with --gateway").says(2, "the config has paypal, stripe");
    folder.run("check").says(2, "`tillway check GATEWAY`");
    Folder::with_config(&json!({"gateways": {}})).run("check").says(2, "the config has no enabled gateway");
}

#[test]
fn the_manual_names_every_command() {
    let manual = include_str!("../../../docs/command.md");
    let help = Folder::new().run("--help").out;
    let commands = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    for name in commands.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help") {
        assert!(manual.contains(&format!("`tillway {name}")), "{name}");
    }
}
