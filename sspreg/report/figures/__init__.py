"""The figures that test the paper's claims. Each goes with a config in conf/experiment."""
