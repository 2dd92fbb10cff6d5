"""Ward's `two-mic`, `sliding-fusion` and `low-power`: sound, motion and their fusion."""
