//! Private plumbing between the core and its language bindings.
