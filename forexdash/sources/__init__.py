"""Where snapshots come from: an exchange through ccxt, the simulated market, or files."""
