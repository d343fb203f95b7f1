//! Tillway.
