"""Questions asked of snapshots, and the reports that answer them."""
