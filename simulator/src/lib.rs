//! Payment providers simulated on loopback.
