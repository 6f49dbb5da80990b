"""One snapshot's report, as the Monitor, Replay and What-if pages all show it."""
