//! The `tillway` command.

/// The exit code of a command that could not do its work.
pub const EXIT_FAILED: u8 = 1;

/// Runs the command with the arguments that follow its name, and gives its exit code.
pub fn run(_arguments: Vec<String>) -> u8 {
    EXIT_FAILED
}
