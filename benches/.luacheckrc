std = "min"
-- A program defines `bench` for the driver that is appended to it.
files["programs"] = { ignore = { "211/bench" } }
files["drivers"] = { read_globals = { "bench", "ROUNDS", "SIZE" } }
