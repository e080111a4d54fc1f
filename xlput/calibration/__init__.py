"""What quotes imply: for one expiry its `forward` and `smile`, and for a `chain` its `surface`."""
