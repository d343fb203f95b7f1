"""Types and methods that `make generate` writes from the description of the core."""
