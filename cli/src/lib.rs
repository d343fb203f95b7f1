//! The `tillway` command.
