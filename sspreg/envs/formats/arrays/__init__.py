"""Problems as arrays, in memory or in an .npz file."""
