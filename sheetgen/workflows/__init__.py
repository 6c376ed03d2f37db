"""The jobs that users ask for, each from its files to its result: prepare, analyse, check and the key."""
