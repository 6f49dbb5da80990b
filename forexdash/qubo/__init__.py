"""The QUBO of Reinhardt and Hauser, extended to sparse and large markets."""
